"""Numbers as people write them: decimal commas, thousands separators, currency signs."""

import polars as pl

from .._messages import flag, reject
from ..files.sheets import trim
from .vendor import Layout

_MISSING = ["", "-", ".", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", r"\n"]
# A number with each decimal mark. Groups of two digits are the Indian style.
_FORMS = {
    ".": r"^[-+]?(\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3})(\.\d*)?(e[-+]?\d+)?$",
    ",": r"^[-+]?(\d*|[1-9]\d{0,2}(\.\d{3})+)(,\d*)?(e[-+]?\d+)?$",
}


def numbers(table: pl.DataFrame, layout: Layout) -> list[pl.Series]:
    """Each column as floats, with null where a value is missing.

    The columns are read together, since a price of 10,5 tells what a size of 1.234 means. So do
    dates with the month first, if commas also part the fields.
    """
    texts = {cells.name: _bare(cells) for cells in table if not cells.dtype.is_numeric()}
    points = {
        name: int(_fit(text, ".").sum()) - int(_fit(text, ",").sum())
        for name, text in texts.items()
    }
    american = layout.log.has("mdy") and layout.sheet.separator in ("", ",")
    result = []
    for cells in table:
        values = cells
        if (name := cells.name) in texts:
            values = _parsed(
                cells, texts[name], points[name] or sum(points.values()) or american, layout
            )
        elif cells.dtype == pl.Float32:  # Widened directly, 10.01 would become 10.0100002.
            values = cells.cast(pl.String)
        values = values.cast(pl.Float64)
        if not values.is_finite().all():
            reject(values.is_infinite(), cells, f"cannot read the {name} {{}} as a number")
            values = values.fill_nan(None)
        result.append(values)
    return result


def _fit(text: pl.Series, mark: str) -> pl.Series:
    return text.str.contains(_FORMS[mark])


def _parsed(cells: pl.Series, text: pl.Series, points: float, layout: Layout) -> pl.Series:
    """`points` is how many more cells fit a decimal point than a decimal comma."""
    mark, see = layout.options.decimal or ("," if points < 0 else "."), f"see {flag('decimal')}"
    if not points and not layout.options.decimal:
        marked = text.str.contains("[.,]" if layout.sheet.separator == ";" else ",")
        doubt = f"{{}} may have a decimal mark or a thousands separator; {see}"
        reject(marked & _fit(text, "."), cells, doubt)
    if mark == ",":
        layout.log.note("Numbers have a decimal comma.")
    plain = text.str.replace_all("," if mark == "." else ".", "", literal=True)
    values = plain.str.replace(",", ".", literal=True).cast(pl.Float64, strict=False)
    cause = f"cannot read {{}} as a number with the decimal mark '{mark}'; {see}"
    reject(text.is_not_null() & (values.is_null() | ~_fit(text, mark)), cells, cause)
    return values


def _bare(cells: pl.Series) -> pl.Series:
    """Keep the digits, signs and marks. Whatever else remains is an error."""
    text = trim(cells)
    if not text.str.contains(r"^-?[0-9][0-9.,]*$").all():
        text = trim(text.str.normalize("NFKC")).str.to_lowercase()
        text = text.set(text.is_in(_MISSING).fill_null(False), None)
        text = text.str.replace("−", "-").str.replace_all(r"^[a-z]{0,2}\p{Sc} ?| ?\p{Sc}$|^'", "")
        text = text.str.replace_all(r"[ '’](\d{3})", "$1")
        # A unit can go if every cell has the same one. A single letter may be a multiplier.
        for unit in (r"\d ?(\p{L}{2,})$", r"^(\p{L}{3}) ?-?\d"):
            units = text.drop_nulls().str.extract(unit).unique()
            if len(units) == 1 and units[0]:
                text = trim(text.str.replace(units[0], "", literal=True))
    return text
