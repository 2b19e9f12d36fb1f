from dataclasses import replace

from ridebench.models import Result
from ridebench.models.runtime.run import Run
from tests.support.lines import car, on_a_line, plan, ride

STREET = replace(on_a_line([car()], [ride("<b>", 1, 3, alight=(0, 2))]), name="<script>")


def test_a_notebook_shows_the_main_figures_with_users_words_as_text():
    run = Run(STREET, "<i>mine")
    run.record_generation(1200)
    page = run.result(plan("<b>+ <b>-"))._repr_html_()
    assert not any(tag in page for tag in ("<script>", "<i>", "<b>"))
    shown = ("invalid", "1 of 1 request", "1,200 evaluations", "rider &lt;b&gt; is dropped off")
    assert all(text in page for text in shown)
    assert "profit" not in page


def test_a_result_shows_with_a_plan_and_without():
    assert "0.0000" in Run(STREET, "mine").result(plan())._repr_html_()
    assert "served" not in Result(instance=STREET, solver="mine", status="unknown")._repr_html_()
