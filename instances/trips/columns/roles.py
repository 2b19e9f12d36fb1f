"""The kinds of table, the roles of their columns, and the names that each role goes by."""

from collections.abc import Sequence
from dataclasses import dataclass

from . import looks
from .names import Names, is_called, names

# For each role its names, best first. A role without names is filled only by `--column`.
Roles = dict[str, list[Names]]

_AXES = ("lon", "lat", "x", "y")


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of table.

    Attributes
    ----------
    label
        What options and messages call it; empty for the main table.
    places
        Groups of prefixes, such as ``origin_``, whose places are given in the same form.
    titles
        The usual names of its sheet, or of its file in an archive.
    """

    roles: Roles
    label: str = ""
    places: tuple[tuple[str, ...], ...] = ()
    titles: tuple[str, ...] = ()

    @property
    def prefix(self) -> str:
        return f"{self.label}." if self.label else ""


def _axes(prefix: str, *tiers: str) -> Roles:
    """Each tier has * for the axis."""
    return {
        prefix + axis: [names(tier.replace("*", axis.upper())) for tier in tiers] for axis in _AXES
    }


def _trip_end(prefix: str, end: str, letter: str) -> Roles:
    near = f"{end} PLACE PLACE? *, {letter} PLACE *"
    return _axes(prefix, f"{end} *, {letter} *", near, f"MAYBE_{end} PLACE? *") | {
        f"{prefix}point": [
            names(f"{end} PLACE? PLACE? PAIR?, {letter} PLACE, {letter} PAIR", looks.POINT)
        ],
        f"{prefix}place": [
            names(f"{end} PLACE? PLACE? ID, {letter} PLACE ID, {end} PLACE? CODE"),
            names(f"{end} PLACE? PLACE?, {letter} PLACE, {letter.lower()}", looks.LABEL),
            names(f"{end} PLACE? NAME", looks.LABEL),
        ],
    }


def _window_end(limit: str, event: str, edge: str) -> list[Names]:
    return [
        names(f"{limit} {event} TIME?"),
        names(f"{event} TIME? WINDOW? {edge}, {event} TIME? WINDOW {limit}", looks.ANY_TIME),
    ]


_EARLIEST = (
    "earliest early ready 最早 最早时间 最早时间窗 e readytime earliesttime twstart windowstart"
)
_LATEST = "latest latesttime 最晚 最晚时间 最晚时间窗 twend windowend"
_DUE = f"{_LATEST} late due deadline l duetime duedate"

REQUESTED, BOOKED = names("REQUEST TIME"), names("BOOKING TIME")
APPOINTMENT = names("APPOINTMENT TIME?", looks.ANY_TIME)
# A time under such a name is a pickup's, whatever another column says of the trip.
OF_PICKUP = names("WISHED? PLANNED? REQUEST? OBSERVED? PICKUP TIME?")
# Mostly a record of what happened, and so no deadline unless a trip has nothing else.
ARRIVAL = names("PLANNED? DROPOFF TIME?", looks.CLOCK)

_TRIP_TIMES: Roles = {
    "time": [
        names("PICKUP TIME, LETTER_O TIME"),
        names("WISHED PICKUP TIME?, PLANNED PICKUP TIME?, REQUEST PICKUP TIME?", looks.ANY_TIME),
        names(
            "WISHED TIME, PLANNED TIME, stime ptime ontime getontime scheduledfor bookedfor",
            looks.ANY_TIME,
        ),
        names("PICKUP DATE?, PICKUP TIME DATE", f"(?!{looks.DAY}$){looks.CLOCK}"),
        REQUESTED,
        names("time datetime timestamp departure t 时间 时刻 日期时间"),
        names("OBSERVED PICKUP TIME?", looks.ANY_TIME),
        BOOKED,
        names("TIME, timeofday", looks.ANY_TIME),
    ],
    "date": [
        names("PICKUP DATE, tripdate datetrip"),
        names("date 日期"),
        names("SHIFT DATE, TRAVEL DATE, PLANNED DATE, APPOINTMENT DATE, ridedate", looks.DAY),
        names("DATE, FOREIGN_TRIP DATE, ldate day", looks.DAY),
        names("REQUEST DATE, orderdate dateorder"),
    ],
    "anchor": [
        names(
            "anchor timetype timing timingtype timingpoint timepreference timemode 时间类型",
            f"{looks.LEAVE_AT}|{looks.ARRIVE_BY}|[pad]",
        ),
        names("arriveby isarriveby isarrival isappointment", f"{looks.YES}|{looks.NO}"),
        names("type requesttype timeis zeitart", f"{looks.LEAVE_AT}|{looks.ARRIVE_BY}"),
    ],
    "pickup_window": [
        names("PICKUP TIME? WINDOW", looks.RANGE),
        names("TIME? WINDOW", looks.RANGE, rival="dropoff_window"),
    ],
    "dropoff_window": [names("DROPOFF TIME? WINDOW", looks.RANGE)],
    "earliest_pickup": [
        *_window_end("EARLIEST", "PICKUP", "OPENS"),
        names(f"{_EARLIEST} timewindowstart"),
    ],
    "latest_pickup": [
        *_window_end("LATEST", "PICKUP", "CLOSES"),
        names(f"{_LATEST} timewindowend", rival="latest_dropoff"),
    ],
    "earliest_dropoff": _window_end("EARLIEST", "DROPOFF", "OPENS"),
    "latest_dropoff": [
        *_window_end("LATEST", "DROPOFF", "CLOSES"),
        APPOINTMENT,
        names("WISHED DROPOFF TIME?, REQUEST DROPOFF TIME?, mustarriveby", looks.ANY_TIME),
    ],
}

# Records of how long a trip took, for fitting the speed. They get only columns that are left over.
OBSERVED = {
    "duration": names(
        "duration rideduration travelduration actualduration tripseconds tripminutes triptime "
        "ridetime ridelength traveltime travtime actualtraveltime 时长 行程时长 行驶时间 "
        "dauer fahrtdauer fahrzeit duree duracion durata",
        rf"{looks.NUMBER}|\d?\d:\d\d(:\d\d)?",
    ),
    "actual_pickup": names("OBSERVED PICKUP TIME?, PICKUP TIME", f"{looks.CLOCK}|{looks.NUMBER}"),
    "actual_dropoff": names(
        "OBSERVED? DROPOFF TIME?, OBSERVED? DESTINATION TIME, "
        "endedat stoptime etime offtime finishtime finishedat completedat 结束计费时间",
        f"{looks.CLOCK}|{looks.NUMBER}",
    ),
}

# The resource that each role counts.
RESOURCE_ROLES = {"wheelchairs": "wheelchair", "stretchers": "stretcher"}
COUNTS = ("seats", "ambulatory", "extra_seats", "attendants", "capacity", "count", *RESOURCE_ROLES)
# Columns that are only warned of, and what to do about them. Leaving the role empty silences that.
NOT_MODELLED = {
    "status": "a status is not modelled; choose rows with --only or --without",
    "break": "breaks are not modelled; give the vehicle a row for each part of its shift",
}

_FLAG = f"|{looks.YES}|{looks.NO}|{looks.TICK}"
_HOW_MANY = f"{_FLAG}|{looks.SMALL_COUNT}"

# Such a column says yes or no, and its header names the group.
GROUP_FLAG = names(
    "highrisk ishighrisk infectious contagious isolation quarantine 高风险 risikopatient", _FLAG
)


def _counted(word: str) -> str:
    return f"COUNT? {word} PEOPLE?, NUMBER_OF {word} PEOPLE?, {word} PERSON, NEED {word} NEED?"


def _places_for(word: str) -> str:
    return (
        f"MOST? {word} SPACE? CAPACITY?, COUNT {word} SPACE?, NUMBER_OF {word} SPACE?, NEED {word}"
    )


# How riders differ.
DIFFERENCES: Roles = {
    "ambulatory": [names(_counted("AMBULATORY"), f"|{looks.SMALL_COUNT}")],
    "extra_seats": [
        names(_counted("ESCORT"), _HOW_MANY),
        names(_counted("COMPANION"), _HOW_MANY),
        names(f"{_counted('GUEST')}, extraseats", _HOW_MANY),
    ],
    "attendants": [
        names(f"{_counted('ATTENDANT')}, personalcareattendant personalcareattendants", _HOW_MANY)
    ],
    "mobility": [
        names("RIDER? SPACE KIND", looks.ANY_MOBILITY),
        names("RIDER? MOBILITY KIND?, MOBILITY NEED"),
        names("RIDER? MOBILITY AID KIND?"),
        names(
            "RIDER? KIND, AID KIND?, NEED, specialneeds levelofservice los", looks.PLAIN_MOBILITY
        ),
    ],
    "wheelchairs": [
        names(f"{_counted('WHEELCHAIR')}, WHEELCHAIR SPACE"),
        names("WHEELCHAIR KIND", looks.WHEELCHAIR_KIND),
    ],
    "stretchers": [names(f"{_counted('STRETCHER')}, STRETCHER SPACE")],
    "group": [names("RIDER? GROUP NAME?"), names("RISK GROUP, RIDER? RISK KIND?"), GROUP_FLAG],
    "private": [
        names("NEED? PRIVATE TRIP?, ridesalone nosharing noshare nopooling"),
        names(
            "TRIP? KIND, service servicetype product shared sharing pooling",
            f"{looks.PRIVATE}|{looks.SHARED}",
        ),
    ],
    # Not a plain "shared", which mostly records what happened.
    "shared": [
        names(
            "shareable sharable poolable canshare mayshare willingtoshare allowsharing "
            "allowpooling sharingallowed poolingallowed sharingok sharedok 是否拼车 愿意拼车",
            _FLAG,
        )
    ],
}

TRIP = Kind(
    places=(("origin_", "destination_"),),
    roles={
        "id": [
            names("requestid reqid tripid rideid orderid bookingid"),
            names("TRIP ID, 订单号 订单编号 订单id 请求编号 行程编号 行程id"),
            names("id 编号"),
            names("RIDER ID, 乘客编号 乘客id"),
            names("no number 序号"),
            names("FOREIGN_TRIP ID, FOREIGN_TRIP CODE"),
            names("TRIP HASH, FOREIGN_TRIP HASH, TRIP CODE"),
            names("RIDER? HASH, trip", looks.LABEL, distinct=True),
        ],
        **_trip_end("origin_", "ORIGIN", "O"),
        **_trip_end("destination_", "DESTINATION", "D"),
        "path": [
            names("polyline encodedpolyline routepolyline"),
            names("PAIR, path route trajectory track line linestring shape 轨迹", looks.PATH),
        ],
        **_TRIP_TIMES,
        "seats": [
            names(
                "passengers passengercount numpassengers npassengers numberofpassengers "
                "passengernum noofpassengers partysize party groupsize seats pax riders persons "
                "people 人数 乘客数 乘客人数 乘客数量 乘车人数 载客数 载客人数 座位数 合乘人数"
            ),
            names("demand load size 载重", rival=""),
            names(
                "COUNT? PEOPLE, COUNT PERSON, NUMBER_OF PEOPLE, "
                "numberpassenger numseats numberofseats",
                looks.SMALL_COUNT,
            ),
        ],
        **DIFFERENCES,
        "fare": [
            names("fare fareamount 车费"),
            names("price revenue 费用 价格 票价 金额 订单金额"),
            names("basepassengerfare fahrpreis preis prix tarif tarifa precio prezzo prijs"),
        ],
        **{role: [] for role in ("max_wait", "max_ride", "service", "status", "booked", *OBSERVED)},
    },
)


def end_of_trip_in(header: str, cells: Sequence[str]) -> str:
    """ "origin" for a column such as "Pickup address", "destination" likewise, or else nothing."""
    for end in ("origin", "destination") if looks.holds(cells, looks.LABEL) else ():
        if any(is_called(header, each) for each in TRIP.roles[f"{end}_place"]):
            return end
    return ""


NODE = Kind(
    places=(("",),),
    roles={
        "number": [names("number no node nodeid nodenumber id index 序号 编号 节点 节点编号")],
        **_axes("", "*", "PLACE *"),
        "load": [names("load demand q 载重 载重量 需求 需求量 人数")],
        "earliest": [names(f"{_EARLIEST} earliesttimewindow")],
        "latest": [names(f"{_DUE} latesttimewindow")],
        "service": [names("service servicetime stoptime 站点停车时间 停车时间 服务时间")],
    },
)

FLEET = Kind(
    label="fleet",
    places=(("",), ("end_",)),
    titles=("fleet", "vehicles", "车辆", "fahrzeuge"),
    roles={
        "id": [
            names("vehicleid vehicle id 车辆编号 车辆 编号"),
            names("name plate 车牌 车牌号 序号"),
            names("VEHICLE ID, VEHICLE CODE, VEHICLE NAME, fahrzeug kennzeichen vehicule"),
            names("VEHICLE HASH"),
            names("VEHICLE, HASH, unit", f"(?!({_FLAG})$).+|1", distinct=True),
        ],
        **_axes("", "*, ORIGIN *, DEPOT *", "ORIGIN? DEPOT? VEHICLE? PLACE? *"),
        "point": [names("ORIGIN? DEPOT? PLACE? PAIR?", looks.POINT)],
        **_axes("end_", "DESTINATION *", "DESTINATION DEPOT? PLACE? *"),
        "end_point": [names("DESTINATION DEPOT? PLACE? PAIR?", looks.POINT)],
        "capacity": [
            names("capacity seats 容量 座位数 载客量 载重"),
            names(
                "MOST? VEHICLE? PEOPLE? PERSON? CAPACITY, COUNT CAPACITY, NUMBER_OF CAPACITY, "
                "MOST? PEOPLE, seatcount ambulatorycapacity ambulatoryseats",
                f"|{looks.NUMBER}",
            ),
        ],
        "count": [
            names(
                "count quantity qty units vehicles vehiclecount numvehicles nvehicles "
                "numberofvehicles noofvehicles fleetsize 数量 车辆数 车辆数量 台数 "
                "anzahl anzahlfahrzeuge quantite cantidad aantal",
                r"\d+([.,]0+)?",
            )
        ],
        "date": [names("SHIFT? DATE", looks.DAY)],
        "shift": [names("SHIFT TIME?, SHIFT? TIME? WINDOW, hours shifthours", looks.RANGE)],
        "earliest": [
            names(f"{_EARLIEST} from availablefrom shiftstart starttime 开始时间", looks.ANY_TIME),
            names("SHIFT OPENS TIME?, OPENS TIME, EARLIEST PICKUP TIME?, t0", looks.ANY_TIME),
            names("OPENS, pullout pullouttime 上班时间", looks.CLOCK),
        ],
        "latest": [
            names(f"{_DUE} until to availableuntil shiftend endtime 结束时间", looks.ANY_TIME),
            names("SHIFT CLOSES TIME?, CLOSES TIME, LATEST CLOSES TIME?, t1", looks.ANY_TIME),
            names("CLOSES, pullin pullintime 下班时间", looks.CLOCK),
        ],
        "max_duration": [names("maxduration 最长工作时间"), names("MOST SHIFT DURATION, maxhours")],
        "fixed_cost": [names("fixedcost 固定成本"), names("fixkosten coutfixe costefijo")],
        "wheelchairs": [
            names(_places_for("WHEELCHAIR")),
            names("wheelchairaccessible accessible wav", _HOW_MANY),
        ],
        "stretchers": [names(_places_for("STRETCHER"))],
        "distance_cost": [
            names("VEHICLE? TRAVEL? COST PER? LENGTH_UNIT, DISTANCE COST, COST PER DISTANCE"),
            names("TRAVEL COST, variablecost rateperkm ratepermile perkm permile"),
        ],
        "status": [],
        "break": [],
        # Last, as "from" and "to" are more likely the ends of a shift.
        "place": [
            names("ORIGIN? DEPOT? PLACE ID, DEPOT ID, ORIGIN? PLACE CODE"),
            names("ORIGIN? DEPOT? PLACE?", looks.LABEL),
        ],
        "end_place": [names("DESTINATION DEPOT? PLACE? ID?", looks.LABEL)],
    },
)

# What people call a place. The first column that fits gets the role, as nothing depends on it.
LABELS: Roles = {
    "name": [names("PLACE? PLACE? NAME"), names("PLACE PLACE?", r"(?!\d)" + looks.LABEL)],
    "address": [names("PLACE? PLACE? NAME, street streetaddress strasse anschrift")],
}

PLACES = Kind(
    label="places",
    places=(("",),),
    titles=("places", "stops", "zones", "nodes", "stations", "locations", "站点"),
    roles={
        "id": [
            names("stopid"),
            names("PLACE PLACE? ID"),
            names("ID"),
            names("PLACE PLACE? CODE, CODE, objectid geoid 序号"),
            names("PLACE PLACE?", looks.LABEL),
            names("PLACE? NAME"),
        ],
        **_axes("", "*", "PLACE PLACE? *"),
        "point": [names("PLACE? PLACE? PAIR?", looks.POINT)],
        **LABELS,
    },
)

TRAVEL = Kind(
    label="travel",
    titles=("travel", "times", "traveltimes", "matrix", "distances", "skims"),
    roles={
        "from": _trip_end("", "ORIGIN", "O")["place"],
        "to": _trip_end("", "DESTINATION", "D")["place"],
        "time": [
            names("MEAN? TRAVEL? DURATION"),
            names("minutes min mins seconds sec hours tt cells"),
        ],
        "distance": [names("MEAN? TRAVEL? DISTANCE"), names("km kilometers miles meters metres m")],
    },
)
