"""Telling a shop file's format by its content."""

from jss_deap.errors import InputError, unknown_name
from jss_deap.io.fjsplib_text import fits_fjsplib, read_fjsplib, wrapped_routes
from jss_deap.io.job_shop_text import fits_job_shop, read_job_shop
from jss_deap.io.json_document import JsonDocument, looks_like_json
from jss_deap.io.number_text import NumberText, parse_numbers
from jss_deap.io.source import decode
from jss_deap.model.instance import Instance

FORMATS = {
    "job-shop": "standard job-shop text",
    "fjsplib": "FJSPLIB text",
    "jsplib-json": "JSPLib job-shop JSON",
    "shop-json": "shop JSON",
}


def parse(content: bytes, name: str, format: str | None) -> tuple[Instance, str]:
    """Return the shop in a file's content, and the format that it was read as."""
    if format is not None and format not in FORMATS:
        raise InputError(unknown_name("format", format, FORMATS))
    text, certain_encoding = decode(content)
    if format.endswith("json") if format else looks_like_json(text):
        return _parse_json(JsonDocument(text, certain_encoding), name, format)
    numbers = parse_numbers(text)
    format = format or _text_format(numbers)
    return (read_fjsplib if format == "fjsplib" else read_job_shop)(numbers, name), format


def _parse_json(document: JsonDocument, name: str, format: str | None) -> tuple[Instance, str]:
    # Imported here because they load pydantic, which text files do not need.
    from jss_deap.io.jsplib_json import read_jsplib_json
    from jss_deap.io.shop_json import read_shop_json

    keys = document.content if isinstance(document.content, dict) else {}
    if "precedences" in keys:
        raise document.error(
            ["precedences"], "JSPLib's flexible JSON is not supported. Use its FJSPLIB text."
        )
    format = format or ("jsplib-json" if "data" in keys else "shop-json")
    return (read_jsplib_json if format == "jsplib-json" else read_shop_json)(document, name), format


def _text_format(text: NumberText) -> str:
    """Choose the likelier format, so that even a damaged file gets its own format's error.

    A line rarely fits FJSPLIB by chance, since its counts must add up. But with short durations it
    easily passes for pairs, so a fit to FJSPLIB weighs more.
    """
    lines = text.lines[: text.jobs]
    classic = sum(fits_job_shop(line, text.machines) for line in lines)
    flexible = sum(fits_fjsplib(line, text.machines) for line in lines)
    has_mean = len(text.header) == 3  # FJSPLIB adds the mean number of machines to an operation
    if (has_mean and not text.header[2].isdecimal()) or wrapped_routes(text) is not None:
        return "fjsplib"
    if 2 * flexible < classic or not (flexible or has_mean):
        return "job-shop"
    if has_mean or classic < len(lines):
        return "fjsplib"
    if all(len(v) == 2 * text.machines == 2 * len(set(v[::2])) for _, v in lines):
        return "job-shop"  # each job visits each machine once
    raise InputError(
        "this may be standard job-shop text or FJSPLIB text. "
        "Choose with --format job-shop or --format fjsplib."
    )
