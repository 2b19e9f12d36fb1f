"""The names that columns usually have, in English and Chinese.

Each role has tiers of names, best first, in lower case and without spaces or punctuation.
"""

from itertools import product

Vocabulary = dict[str, list[set[str]]]


def _words(text: str) -> set[str]:
    return set(text.split())


def _joined(first: str, second: str) -> set[str]:
    """Each word of one list with each of the other, in either order."""
    return {name for a, b in product(first.split(), second.split()) for name in (a + b, b + a)}


_PICKUP = (
    "pickup pu origin orig org o start starting from source src departure dep begin boarding "
    "on geton s 1 "
    "起点 起始 起始点 出发 出发地 出发点 上车 上车点 上车位置 上车地点 上客 上客点 开始"
)
_DROPOFF = (
    "dropoff drop do destination dest dst des d end ending to target arrival arr delivery "
    "alighting off getoff e 2 "
    "终点 目的 目的地 到达 到达地 下车 下车点 下车位置 下车地点 下客 下客点 结束"
)
_AXES = {
    "lon": "lon lng long longitude centroidlongitude locationlongitude 经度",
    "lat": "lat latitude centroidlatitude locationlatitude 纬度",
    "x": "x xcoord xcoordinate coordx easting x坐标 横坐标",
    "y": "y ycoord ycoordinate coordy northing y坐标 纵坐标",
}
_TIME = "time datetime timestamp ts at 时间 时刻"
_REQUEST = (
    "request requested req order booking booked call created 请求 下单 订单 叫车 发单 预约 用车"
)
_EARLIEST = (
    "earliest early ready 最早 最早时间 最早时间窗 e readytime earliesttime twstart windowstart"
)
_LATEST = (
    "latest late due deadline 最晚 最晚时间 最晚时间窗 l duetime duedate latesttime twend windowend"
)


def _window_end(end: str, stop: str) -> set[str]:
    names = _joined(end, stop)
    return names | {name + suffix for name in names for suffix in ("time", "时间")}


def _place(prefix: str, side: str) -> Vocabulary:
    # "lat" and the "e" of "end" happen to spell another word.
    return {f"{prefix}_{axis}": [_joined(side, names) - {"late"}] for axis, names in _AXES.items()}


TRIP: Vocabulary = {
    "id": [
        _joined("request req trip ride order booking", "id no number")
        | _words("订单号 订单编号 订单id 请求编号 行程编号 行程id"),
        _words("id 编号"),
        _joined("rider passenger customer", "id") | _words("乘客编号 乘客id"),
        _words("no number 序号"),
    ],
    **_place("origin", _PICKUP),
    **_place("destination", _DROPOFF),
    "time": [
        _joined(_REQUEST, _TIME),
        _joined(
            "pickup pu departure depart dep start started origin o 上车 出发 开始 开始计费", _TIME
        ),
        _words("time datetime timestamp departure t 时间 时刻 日期时间"),
    ],
    "date": [_joined("request pickup departure start trip order", "date"), _words("date 日期")],
    "seats": [
        _words(
            "passengers passengercount numpassengers npassengers numberofpassengers passengernum "
            "noofpassengers partysize party groupsize seats pax riders persons people "
            "人数 乘客数 乘客人数 乘客数量 乘车人数 载客数 载客人数 座位数 合乘人数"
        ),
        _words("demand load size 载重"),
    ],
    "fare": [_words("fare fareamount 车费"), _words("price revenue 费用 价格 票价 金额 订单金额")],
    "earliest_pickup": [
        _window_end("earliest early ready 最早", "pickup departure 上车 出发"),
        _words(_EARLIEST),
    ],
    "latest_pickup": [
        _window_end("latest late deadline due 最晚", "pickup departure 上车 出发"),
        _words("latest latesttime 最晚 最晚时间 最晚时间窗"),
    ],
    "earliest_dropoff": [_window_end("earliest early 最早", "dropoff arrival 下车 到达")],
    "latest_dropoff": [_window_end("latest late deadline due 最晚", "dropoff arrival 下车 到达")],
}

NODE: Vocabulary = {
    "number": [_words("number no node nodeid nodenumber id index 序号 编号 节点 节点编号")],
    **{axis: [_words(names)] for axis, names in _AXES.items()},
    "load": [_words("load demand q 载重 载重量 需求 需求量 人数")],
    "earliest": [_words(_EARLIEST) | _words("earliesttimewindow")],
    "latest": [_words(_LATEST) | _words("latesttimewindow")],
    "service": [_words("service servicetime stoptime 站点停车时间 停车时间 服务时间")],
}

FLEET: Vocabulary = {
    "id": [
        _words("vehicleid vehicle id 车辆编号 车辆 编号"),
        _words("name plate 车牌 车牌号 序号"),
    ],
    **{axis: [_words(names) | _joined("start depot 起点", names)] for axis, names in _AXES.items()},
    **_place("end", "end 终点"),
    "capacity": [_words("capacity seats 容量 座位数 载客量 载重")],
    "earliest": [_words(_EARLIEST) | _words("from availablefrom shiftstart starttime 开始时间")],
    "latest": [_words(_LATEST) | _words("until to availableuntil shiftend endtime 结束时间")],
    "max_duration": [_words("maxduration 最长工作时间")],
    "fixed_cost": [_words("fixedcost 固定成本")],
}
