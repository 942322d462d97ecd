"""Small settings for simulated data: a response and two predictors, with their units."""

from typing import NamedTuple


class Response(NamedTuple):
    name: str
    unit: str
    decimals: int
    intercept: float
    sigma: float


class Predictor(NamedTuple):
    name: str
    unit: str
    decimals: int
    low: float  # ordinary cases lie from low to high. One far out may be 3 such widths past low
    high: float
    slope: float


class Story(NamedTuple):
    opening: str
    response: Response
    predictors: tuple[Predictor, Predictor]
    outside: str  # why one case does not belong in the study


STORIES = [
    Story(
        "A courier firm timed {n} delivery rounds.",
        Response("time", "minutes", 1, 30, 4),
        (Predictor("distance", "km", 1, 5, 20, 3), Predictor("parcels", "count", 0, 10, 40, 1.5)),
        "was made by bicycle, and the study is of rounds made by van",
    ),
    Story(
        "A letting agent listed {n} flats in one town.",
        Response("rent", "euros a month", 0, 450, 35),
        (
            Predictor("area", "m²", 1, 30, 70, 9),
            Predictor("distance", "km from the centre", 1, 1, 6, -35),
        ),
        "is a holiday let, and the study is of long lets",
    ),
    Story(
        "A field trial harvested {n} plots of wheat.",
        Response("grain", "tonnes per hectare", 2, 3.5, 0.22),
        (
            Predictor("nitrogen", "kg per hectare", 0, 30, 90, 0.03),
            Predictor("irrigation", "mm", 0, 20, 80, 0.02),
        ),
        "was sown with another variety than the one under trial",
    ),
    Story(
        "A school logged its heating on {n} days.",
        Response("gas", "kWh", 0, 300, 35),
        (
            Predictor("cold", "degrees below 18 °C", 1, 3, 11, 45),
            Predictor("wind", "km/h", 1, 5, 25, 10),
        ),
        "was a holiday, and the study is of school days",
    ),
    Story(
        "A laboratory tried a sensor on {n} prepared solutions.",
        Response("signal", "mV", 1, 110, 6),
        (Predictor("nitrate", "mg/L", 2, 2, 10, 9), Predictor("salt", "g/L", 2, 1, 5, -8)),
        "was read by another model of sensor than the one under test",
    ),
    Story(
        "A forest survey measured {n} pines.",
        Response("height", "m", 1, 7, 0.8),
        (Predictor("diameter", "cm", 1, 15, 30, 0.4), Predictor("age", "years", 0, 25, 55, 0.15)),
        "is a spruce, and the survey is of pines",
    ),
    Story(
        "An office timed {n} nightly backups.",
        Response("duration", "minutes", 1, 22, 2.8),
        (
            Predictor("volume", "GB", 1, 20, 80, 0.5),
            Predictor("files", "thousands", 1, 10, 40, 0.6),
        ),
        "went to a remote server, and the study is of local backups",
    ),
    Story(
        "A haulage firm logged {n} lorry trips.",
        Response("fuel", "litres", 1, 18, 3.5),
        (
            Predictor("distance", "km", 0, 70, 200, 0.28),
            Predictor("load", "tonnes", 1, 3, 10, 2.5),
        ),
        "was made by a hired lorry, and the study is of the firm's own",
    ),
    Story(
        "A chain of cafés compared {n} of its branches.",
        Response("sales", "cups a day", 0, 130, 17),
        (
            Predictor("footfall", "hundreds of passers-by a day", 1, 8, 28, 9),
            Predictor("seats", "count", 0, 12, 44, 3.5),
        ),
        "is a kiosk in an airport, and the study is of high-street branches",
    ),
    Story(
        "An energy firm metered {n} houses for a month.",
        Response("electricity", "kWh", 0, 140, 18),
        (
            Predictor("area", "m²", 0, 60, 140, 1.9),
            Predictor("laundry", "loads washed and dried", 0, 4, 28, 4),
        ),
        "is used as a workshop, and the study is of homes",
    ),
]
