"""The page of a plan, used in Chromium as its reader would."""

from dataclasses import replace

import pytest
from selenium.webdriver import Keys

from ridebench.benchmarks.plan_plots import plot_plan
from ridebench.instances import Instance, Travel, Units, read
from ridebench.instances.problem import Provenance
from ridebench.models import Drive, Route, Solution, Visit
from tests.benchmarks.live.days import line_day
from tests.support import towns
from tests.support.browser import CHROMIUM, DRIVER, Reader, start_chromium
from tests.support.lines import car, on_a_line, plan, ride

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="Chromium or chromedriver is not installed"
)

# Vehicle 1 takes A from 2 to 8 and B from 4 to 6. Vehicle 2 drives from 20 to C at 22, then to 30.
LINE = on_a_line(
    [car(), car("2", start=20), car("spare")],
    [ride("A", 2, 8), ride("B", 4, 6), ride("C", 22, 30), ride("D", 12, 14, seats=5)],
)
PLAN = plan("A+ B+ B- A-", "C+ C-")


@pytest.fixture(scope="module")
def browser():
    with start_chromium() as chromium:
        yield chromium


@pytest.fixture
def open_page(browser, tmp_path):
    """Whatever a test does, the page must raise no error and ask for nothing but itself."""
    path, readers = tmp_path / "plan.html", []

    def opened(instance=LINE, solution=PLAN, **window):
        plot_plan(instance, solution, path)
        readers.append(Reader(browser, path, **window))
        return readers[-1]

    yield opened
    assert readers[-1].errors() == []
    assert set(readers[-1].requests()) - {"data:,"} == {path.as_uri()}


def on_the_line(page):
    """The pixel of each location of LINE, from where the two vehicles start."""
    (left, y), (right, _) = page.place_of("1"), page.place_of("2")
    return lambda x: pytest.approx((left + (right - left) * x / 20, y), abs=1)


def test_dragging_the_slider_moves_the_vehicles(open_page):
    page = open_page()
    at, slider = on_the_line(page), page.find("#time")
    grip = -slider.rect["width"] / 2 + 6
    held = page.pointer().move_to_element_with_offset(slider, grip, 0).click_and_hold()
    held.move_to_element(slider).release().perform()
    time = float(page.text("#now"))
    assert time == pytest.approx(5, abs=0.1)
    assert (page.place_of("1"), page.place_of("2")) == (at(time), at(20 + time))
    assert page.texts("#census span") == ["vehicles out 2", "riders aboard 3", "waiting 0"]


def test_it_lists_its_assumptions_and_leads_with_no_profit_of_default_prices(open_page):
    page = open_page()
    assert "Every request is known in advance" in page.text("header")
    assert next(iter(page.facts("#headline"))) == "profit"
    origin = Provenance(defaults={"distance_cost": 1}, sampled=4, sampled_from=90)
    page = open_page(replace(LINE, provenance=origin))
    assert next(iter(page.facts("#headline"))) == "served"
    page.click("#assumptions-tab")
    said = dict(zip(page.texts("#assumptions th"), page.texts("#assumptions td"), strict=True))
    assert list(said) == ["foresight", "prices", "speeds", "wait", "detour", "sampling"]
    assert "defaults stand in for driving" in said["prices"]


def test_a_live_run_shows_requests_as_they_appear_and_cars_that_reposition(open_page):
    day = line_day((1, 2, (0, 5)), (9, 8, (6, 30), {"known_at": 4}))
    visits = [Visit("B", "pickup"), Visit("B", "dropoff")]
    legs = (0, -2, 1, 3), (-2, 9, 7, 18), (9, 8, 18, 19)
    drives = [Drive((a, 0), (b, 0), leave, arrive) for a, b, leave, arrive in legs]
    page = open_page(day, Solution([Route("v1", visits, (18, 19), drives)]))

    def shown(time):
        page.slide_to(time)
        paths = {
            name: page.all(f"#traffic .{name}") for name in ("declined", "waiting", "repositioning")
        }
        return {name for name, found in paths.items() if any(p.get_attribute("d") for p in found)}

    assert "A live run" in page.text("#assumption")
    assert shown(2) == {"declined", "repositioning"}
    assert shown(4.5) == {"declined", "waiting"}
    assert shown(10) == {"waiting"}
    page = open_page(day, Solution([Route("v1", visits, (18, 19), drives)], replanned=True))
    assert "changed during the day" in page.text("#assumption")


def test_playing_runs_to_the_end_and_stops(open_page):
    page = open_page()
    page.slide_to(9.99)
    page.click("#play")
    page.wait_until(lambda: page.text("#now") != "9.99" and page.text("#play") == "Play")
    assert page.text("#now") == "10.00"


def test_a_vehicle_follows_the_streets(open_page):
    page = open_page(*towns.round_a_corner())
    places = []
    for time in (0, 5, 10):
        page.slide_to(time)
        places.append(page.place_of("1"))
    (west, south), corner, (east, north) = places
    assert corner == pytest.approx((east, south), abs=1)
    assert east - west == pytest.approx(south - north, abs=1)
    assert east - west > 100
    assert page.text("#credit") == "© OpenStreetMap contributors"


def test_clicking_a_vehicle_selects_it_and_escape_lets_go(open_page):
    page = open_page()
    page.slide_to(5)
    page.point_at(page.place_of("1"), click=True)
    assert page.text("#details-title") == "Vehicle 1"
    assert page.text("#details-now") == "At 5.00: driving to the drop-off of B, with a load of 2"
    assert page.texts("#details tbody tr") == [
        *("2.00 pickup A 1", "4.00 pickup B 2", "6.00 drop-off B 1", "8.00 drop-off A 0")
    ]
    assert page.texts("#rows [aria-pressed=true]") == ["1"]
    assert [each.get_attribute("data-vehicle") for each in page.all(".vehicle.faded")] == ["2"]
    page.pointer().send_keys(Keys.ESCAPE).perform()
    assert not page.find("#details").is_displayed()


def test_pointing_tells_of_a_rider_or_a_vehicle(open_page):
    page = open_page()
    at = on_the_line(page)
    page.point_at(at(4).expected)
    assert page.text("#tip h2") == "Rider B"
    told = {"vehicle": "1", "wait": "4.00", "detour": "0.00", "shared": "yes", "fare": "100.00"}
    assert told.items() <= page.facts("#tip").items()
    page.point_at(at(12).expected)
    assert page.facts("#tip")["reason"] == "too_many_seats"
    page.point_at(at(20).expected)
    assert (page.text("#tip h2"), page.facts("#tip")["distance"]) == ("Vehicle 2", "10.00")


def test_the_measures_are_those_worked_out_by_hand(open_page):
    page = open_page()
    page.click("#measures-tab")
    names, values = (page.texts(f"#measures td:nth-child({column})") for column in (1, 2))
    by_hand = {"profit": "282.00", "served": "3 of 4", "vehicles": "2 of 3", "mean wait": "2.67"}
    by_hand |= {"longest wait": "4.00", "shared": "66.7%", "occupancy": "0.89", "empty": "22.2%"}
    by_hand |= {"distance saved": "-12.5%"}
    assert by_hand.items() <= dict(zip(names, values, strict=True)).items()


def test_the_riders_sort_and_filter(open_page):
    page = open_page()
    page.click("#riders-tab")
    for _ in range(2):
        page.click("#riders-panel th:nth-child(4) button")
    assert page.texts("#riders-panel td:first-child") == ["B", "A", "C", "D"]
    page.find("#filter").send_keys("c")
    page.click("#riders-panel td")
    assert (page.text("#details-title"), page.text("#now")) == ("Rider C", "2.00")


def test_groups_needs_private_rides_and_cleaning_are_shown(open_page):
    page = open_page(*towns.riders_who_differ())
    assert page.texts("#stage .trait") == ["group high-risk", "needs wheelchair", "private"]
    cleaning, whole = (page.find(f"#rows .{part}").rect["width"] for part in ("cleaning", "out"))
    assert cleaning / whole == pytest.approx(3 / 15, abs=0.01)
    page.click("#rows button")
    assert page.facts("#details")["resources"] == "1 wheelchair"
    page.slide_to(5)
    assert page.text("#details-now") == "At 5.00: cleaning after the drop-off of A, empty"
    page.slide_to(10)
    assert (
        page.text("#details-now")
        == "At 10.00: driving to the drop-off of B, with a load of 0 and 1 person aboard"
    )


def test_a_violation_leads_to_its_rider_and_its_moment(open_page):
    page = open_page(on_a_line([car()], [ride("A", 5, 9, board=(1, 3))]), plan("A+ A-"))
    assert page.text("#status") == "invalid: 1 violation"
    assert "profit" not in page.facts("#headline")
    page.click("#violations-panel td")
    assert page.text("#details .fault").startswith("(11) rider A is picked up 2")
    assert (page.texts("#details-links button"), page.text("#now")) == (
        ["rider A", "vehicle 1"],
        "5.00",
    )


@pytest.mark.parametrize(
    "solution",
    [
        plan("A- A+"),
        plan("A+", "A-"),
        plan("A+ A+ A- A-"),
        plan("A+ X+ A- X-", "C+ C-"),
        plan("", "", "A+ A-"),
        Solution([*plan("A+ A-").routes, *plan("B+ B-").routes]),
    ],
    ids=["backwards", "transfer", "twice", "unknown rider", "unknown vehicle", "two routes"],
)
def test_every_row_of_a_broken_plan_can_be_selected(open_page, solution):
    page = open_page(LINE, solution)
    assert page.text("#status").startswith("invalid")
    for table in ("violations", "riders", "vehicles"):
        page.click(f"#{table}-tab")
        rows = page.text_after_each_click(f"#{table}-panel td:first-child", "#details")
        assert rows
        assert all(name and name in details for name, details in rows)


@pytest.mark.parametrize(
    ("instance", "solution", "status"),
    [
        (LINE, None, "no plan"),
        (LINE, plan(), "feasible"),
        (on_a_line([car()], []), plan(), "feasible"),
        (on_a_line([car()], [ride("A", 0, 0)]), plan("A+ A-"), "feasible"),
    ],
    ids=["no plan", "empty plan", "no requests", "one place"],
)
def test_a_plan_with_next_to_nothing_in_it(open_page, instance, solution, status):
    page = open_page(instance, solution)
    page.point_at(page.middle_of("#map"), click=True)
    assert page.text("#status") == status


def test_a_matrix_without_coordinates_is_laid_out(open_page):
    table = [[0, 3, 5], [3, 0, 4], [None, 4, 0]]
    fleet = {"vehicles": [car(end=0)], "requests": [ride("A", 1, 2)]}
    page = open_page(Instance(travel=Travel.matrix(table, table), **fleet), plan("A+ A-"))
    assert page.text("#credit") == "laid out from the distances"
    assert "no road" in page.text("#stage .keys")


def test_a_far_stop_is_outside_the_first_view(open_page):
    page = open_page(*towns.with_an_airport())
    page.slide_to(float(page.find("#time").get_attribute("max")) - 0.1)
    width = page.find("#map").rect["width"]
    assert page.place_of("1")[0] > width
    page.click("[data-key='1']")
    assert page.place_of("1")[0] < width


@pytest.mark.parametrize(
    ("clock", "shown"),
    [
        ("08:00:00", "08:06:00"),
        ("23:58:00", "24:04:00"),
        ("2015-06-02 08:00:00", "08:06:00"),
        ("2015-06-02 23:58:00", "2015-06-03 00:04:00"),
    ],
)
def test_the_slider_and_the_stops_tell_the_same_clock_time(open_page, clock, shown):
    page = open_page(replace(LINE, units=Units(time="min", clock=clock)))
    page.click("#rows button")
    page.slide_to(6)
    assert page.text("#now") == page.texts("#details td:first-child")[2] == shown


def test_users_text_stays_text(open_page):
    odd = """</script><b id="bold">{{ 1 }} &amp; '张三' <!--"""
    rider = ride(odd, 2, 4, alight=(0, 1), group=odd, needs={odd: 1})
    instance = on_a_line([car(odd, resources={odd: 1})], [rider])
    instance = replace(instance, name=odd, units=Units(time=odd, distance=odd, money=odd))
    page = open_page(
        instance, Solution([Route(odd, [Visit(odd, "pickup"), Visit(odd, "dropoff")])])
    )
    page.click("#riders-tab")
    page.click("#riders-panel td")
    assert (page.text("h1"), page.text("#details-title")) == (odd, f"Rider {odd}")
    assert page.facts("#details")["group"] == odd
    assert page.browser.title.startswith(odd)
    assert not page.all("#bold")


def test_a_phone_needs_no_scrolling_sideways(open_page):
    page = open_page(read("paper"), plan("1+ 1-"), size=(360, 700))
    for tab in page.all("#tabs button"):
        tab.click()
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 360
