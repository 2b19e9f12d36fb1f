"""What a header means. "Origin Stop Latitude" and "上车位置纬度" both read ORIGIN PLACE LAT."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import product
from typing import NamedTuple

# The words that headers are made of, by meaning. They are in lower case and without accents:
# English and Chinese, then German, French, Spanish, Portuguese, Italian and Dutch.
_LEXICON = {
    # The two ends of a trip, as places.
    "ORIGIN": """pickup pick pu origin orig org start starting from source src departure depart dep
        begin boarding on geton
        起点 起始 起始点 出发 出发地 出发点 上车 上车点 上客 上客点 开始
        von abhol abholung abfahrt abfahrts einstieg einstiegs origine priseencharge origen
        recogida salida origem partida partenza vertrek herkomst""",
    "DESTINATION": """dropoff drop do destination dest dst des end ending to target arrival arr
        delivery alighting off getoff
        终点 目的 目的地 到达 到达地 下车 下车点 下客 下客点 结束
        nach ziel ankunft ankunfts ausstieg ausstiegs arrivee depose destino llegada chegada
        destinazione arrivo aankomst bestemming""",
    "O": "o s 1",
    "D": "d e 2",
    # These mean an end only where nothing better does: "flat" is also a home.
    "MAYBE_ORIGIN": "f p a",
    "MAYBE_DESTINATION": "t b stop finish",
    "PLACE": """location loc place stop station zone node link taz area community census tract
        centroid point site pos position gps geo coord coords coordinate coordinates wgs84
        位置 地点 站点 站 点 区域 小区 节点 坐标
        ort haltestelle punkt koordinaten lieu arret coordonnees parada zona estacion coordenadas
        paragem fermata halte""",
    "NAME": "name address addr 名称 地址 adresse nom nombre direccion indirizzo adres",
    "ID": "id no number 编号",
    # Stands for "#".
    "HASH": "hash",
    "CODE": "code index idx key num nr nummer numero 号 代码 编码",
    "LON": """lon lng long longitude 经度
        lange langengrad laenge laengengrad longitud longitudine lengtegraad""",
    "LAT": "lat latitude 纬度 breite breitengrad latitud latitudine breedtegraad",
    "X": "x xcoord xcoordinate coordx easting x坐标 横坐标 rechtswert",
    "Y": "y ycoord ycoordinate coordy northing y坐标 纵坐标 hochwert",
    "PAIR": "latlon latlng latlong lonlat lnglat longlat xy wkt geom geometry thegeom 经纬度",
    # The two ends of a trip, as events.
    "PICKUP": """pickup pick pu departure depart dep leave start started origin
        上车 出发 开始 开始计费
        abhol abholung abfahrt abfahrts priseencharge recogida salida partida partenza vertrek
        ophaal""",
    "LETTER_O": "o",
    "DROPOFF": """dropoff drop do arrival arrive arr delivery destination 下车 到达 送达
        ankunft ankunfts arrivee depose llegada chegada arrivo aankomst""",
    "APPOINTMENT": "appointment appt apt 就诊 termin rendezvous rdv cita appuntamento afspraak",
    "REQUEST": "request requested req rq 请求 anfrage demande solicitud",
    "BOOKING": """order ordered booking booked call created creation reservation submission
        下单 订单 叫车 发单 创建 buchung buchungs bestell commande reserva prenotazione""",
    "WISHED": """desired preferred wanted required promised promise negotiated neg 期望 预约 用车
        wunsch gewunschte souhaitee deseada gewenste""",
    "PLANNED": "scheduled schedule sched sch planned plan 计划 geplante soll prevue prevista",
    "OBSERVED": "actual act estimated est 实际 预计 ist reelle real",
    "TIME": """time datetime timestamp ts at 时间 时刻
        zeit uhrzeit zeitpunkt heure hora fechahora ora orario tijd""",
    "DATE": "date 日期 datum fecha data",
    "EARLIEST": "earliest early ready 最早 fruheste fruhester fruehste frueheste auplustot",
    "LATEST": "latest late deadline due 最晚 最迟 spateste spatester spaeteste auplustard",
    "WINDOW": "window win tw 窗 时间窗 fenster creneau ventana",
    "OPENS": "start begin from open opens after 开始 von ab beginn debut inicio",
    "CLOSES": "end to until till close closes by before 结束 截止 bis ende fin",
    # What is counted.
    "TRIP": "request req trip ride order booking",
    "FOREIGN_TRIP": "fahrt auftrag auftrags buchungs course trajet viaje viagem corsa rit",
    "RIDER": "rider passenger customer",
    "PEOPLE": """passengers pax riders persons people personen fahrgaste fahrgaeste passagiere
        passagers personnes voyageurs pasajeros personas passageiros passeggeri passagiers
        reizigers""",
    "PERSON": "passenger rider person seat fahrgast",
    "COUNT": "count cnt total qty anzahl zahl aantal",
    # Beside a singular, as in "seat number", these name and do not count.
    "NUMBER_OF": "number num no nb nbr n nombre numero",
    "VEHICLE": "vehicle veh car van bus taxi cab 车辆 fahrzeug vehicule vehiculo veicolo voertuig",
    "DEPOT": "depot garage base home yard initial init current 车场 betriebshof standort",
    "CAPACITY": """capacity cap seats seating occupancy 容量 座位 座位数 载客量 载客人数 载客数 载重
        kapazitat kapazitaet sitzplatze sitzplaetze sitze platze plaetze capacite places capacidad
        plazas asientos lugares posti capaciteit zitplaatsen""",
    "MOST": "max maximum total 最大 核定 额定",
    "SHIFT": """shift work working duty service available availability operating run
        班次 工作 运营 schicht dienst turno""",
    "TRAVEL": "travel trav drive driving road network 行驶 行程 fahr reise trajet viaje",
    "MEAN": "mean avg average median 平均",
    "DURATION": "time duration 时间 时长 耗时 zeit dauer temps duree tiempo duracion tempo tijd",
    "DISTANCE": """distance dist length 距离 里程
        entfernung distanz strecke distancia distanza afstand""",
    # How riders and vehicles differ.
    "WHEELCHAIR": """wheelchair wheelchairs wc 轮椅 rollstuhl rollstuhle rollstuehle fauteuilroulant
        fauteuilsroulants ufr silladeruedas sillasderuedas cadeiraderodas sediaarotelle rolstoel""",
    "STRETCHER": "stretcher stretchers gurney 担架 tragen liegend brancard camilla barella",
    "AMBULATORY": "ambulatory ambulant amb",
    "MOBILITY": "mobility 行动能力 mobilitat mobilitaet mobilite movilidad mobilidade mobiliteit",
    "AID": "aid aids device devices equipment 辅具 hilfsmittel",
    "ESCORT": """escort escorts 陪同 陪护 陪同人数 陪护人数 begleitung begleiter begleitperson
        begleitpersonen accompagnateur accompagnateurs acompanante acompanantes begeleider""",
    "COMPANION": "companion companions",
    "GUEST": "guest guests",
    "ATTENDANT": "attendant attendants pca pcas carer carers caregiver caregivers",
    "NEED": "need needs needed required requires requirement uses user users has with is flag 是否",
    "SPACE": "space spaces place places position positions spot spots slots bays 位 位数",
    "KIND": "type kind class category level status 类型 等级 级别",
    "GROUP": "group cohort 组 组别 分组 gruppe groupe grupo gruppo groep",
    "RISK": "risk 风险 risiko risque riesgo",
    "PRIVATE": """private exclusive alone solo 独享 专车 包车
        privat einzelfahrt alleinfahrt prive privado privato""",
    "COST": "cost costs 成本 kosten cout coste costo custo",
    "PER": "per 每 pro je par por",
    "LENGTH_UNIT": "km kilometer kilometre mile mi 公里 千米",
    # Left out of every reading: "heure de départ", "number of seats".
    "OF": "of de du di der",
}


# Meanings in alphabetical order, or a whole name.
Reading = tuple[str, ...]

_UNITS = {
    "milliseconds": "ms msec millis milliseconds 毫秒",
    "seconds": "s sec secs seconds 秒 sekunden",
    "minutes": "min mins minutes 分 分钟 minuten minutos",
    "hours": "h hr hrs hours 小时 stunden",
    "km": "km kilometers kilometres 千米 公里",
    "m": "m meter meters metres 米",
    "miles": "mi miles",
    "feet": "ft feet",
    "": "utc",
}
_UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_UNIT = re.compile(rf"(?:[(\[/]\s*|[_ ]|^)(?:in[_ ])?({'|'.join(_UNIT_OF)})\s*[)\]]?$")
_BRACKETED = re.compile(r"[(\[].*?[)\]]")
# The New York taxi records put the name of their programme in front.
_PREFIXES = ("", "tpep", "lpep", "trip")
_LONGEST_NAME, _MOST_WORDS = 100, 5

_MEANINGS: dict[str, list[str]] = {}
for _meaning, _words in _LEXICON.items():
    for _word in _words.split():
        _MEANINGS.setdefault(_word, []).append(_meaning)


class Names(NamedTuple):
    """Headers that mean the same.

    Attributes
    ----------
    holds
        A pattern that most cells below such a header must match.
    distinct
        Whether no two of those cells may be equal.
    rival
        For names with two readings: the other role, or "" for something without a role.
    """

    readings: frozenset[Reading]
    holds: str = ""
    distinct: bool = False
    rival: str | None = None


def names(phrases: str, holds: str = "", distinct: bool = False, rival: str | None = None) -> Names:
    """Phrases are set apart by commas.

    One in capitals lists meanings of the lexicon, which may come in any order; "?" marks one that
    may be absent. Any other lists whole names.
    """
    found: set[Reading] = set()
    for words in map(str.split, phrases.split(",")):
        if words[0].isupper():
            choices = [(word[:-1], "") if word.endswith("?") else (word,) for word in words]
            found.update(tuple(sorted(filter(None, each))) for each in product(*choices))
        else:
            found.update((word,) for word in words)
    return Names(frozenset(found), holds, distinct, rival)


@lru_cache(4096)
def readings(header: str) -> frozenset[Reading]:
    """Every way to read a header, with and without its unit, remarks and prefix."""
    name = _spaced(header)
    forms = {squeezed(form) for form in (name, _BRACKETED.sub("", name), _UNIT.sub("", name))}
    forms.add(squeezed(name.replace("#", "hash")))
    found: set[Reading] = set()
    for key in {form.removeprefix(prefix) for form in forms for prefix in _PREFIXES} - {""}:
        # A known word is not taken apart, or "late" would be the latitude of the end.
        parts = _parts(key, 1 if key in _MEANINGS else _MOST_WORDS)
        found |= {(key,), *map(_reading, parts)}
    return frozenset(found)


def _reading(parts: Reading) -> Reading:
    # Beside a single letter, "de" is no word: "des" is not the start.
    has_letter = any(part in ("O", "D") or part.startswith("MAYBE") for part in parts)
    return tuple(sorted(part for part in parts if part != "OF" or has_letter))


def _parts(text: str, most: int) -> list[Reading]:
    if not text or not most:
        return [] if text else [()]
    return [
        (meaning, *rest)
        for size in range(1, len(text) + 1)
        if text[:size] in _MEANINGS
        for rest in _parts(text[size:], most - 1)
        for meaning in _MEANINGS[text[:size]]
    ]


def is_called(header: str, wanted: Names) -> bool:
    return not wanted.readings.isdisjoint(readings(header))


def without_table_name(header: Sequence[str]) -> list[str]:
    """Databases export "orders.id, orders.time"."""
    tables = {name.rpartition(".")[0] for name in header if name}
    return [name.rpartition(".")[2] for name in header] if len(tables) == 1 else list(header)


def without_shared_words(header: Sequence[str]) -> Iterator[list[str]]:
    """The header without words that several names start or end with, the commonest first."""
    split = [re.findall(r"[^\W_]+|#|\(.*\)", _spaced(name)) for name in header]
    for step in (1, -1):
        names = [tuple(words[::step]) for words in split]
        uses = Counter(words[:n] for words in names for n in range(1, len(words)))
        for shared in (words for words, count in uses.most_common(_MOST_WORDS) if count > 1):
            n = len(shared)
            yield [" ".join((w[n:] if w[:n] == shared else w)[::step]) for w in names]


def respelled(header: str, known: Iterable[Names]) -> str:
    """With each word that is one or two slips away from a known one put right."""
    whole = (word for each in known for reading in each.readings for word in reading)
    words = {*_MEANINGS, *filter(str.islower, whole)}
    return re.sub(
        r"[^\W\d_]{4,}",
        lambda word: next(iter(get_close_matches(word[0], words, 1, 0.8)), word[0]),
        _spaced(header),
    )


def has_remark(header: str) -> bool:
    """As in "Load (kg)". The plural in "Rider(s)" is none."""
    return _BRACKETED.search(re.sub(r"(?i)(?<=\w)\(s\)", "", header)) is not None


def unit_in(header: str) -> str | None:
    """The unit that a header states, as in ``service (h)``, ``time_s`` or ``TripMiles``."""
    match = _UNIT.search(_spaced(header))
    return (_UNIT_OF[match[1]] or None) if match else None


def folded(header: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", header).casefold().split())


def squeezed(header: str) -> str:
    """Only the letters and digits, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", header.casefold())))


def _spaced(header: str) -> str:
    return folded(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", header[:_LONGEST_NAME]))
