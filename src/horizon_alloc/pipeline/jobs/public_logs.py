"""Sum up the backtests of the public logs in a table, a page and a figure."""

from pathlib import Path

from horizon_alloc._files import load_json, write_text
from horizon_alloc.paper.tables import write_table
from horizon_alloc.plotting import style
from horizon_alloc.public_logs import chart, summary


def main(
    logs: list[str], results: list[Path], table: Path, page: Path, pictures: list[Path]
) -> None:
    scores = [
        summary.Score.of(log, load_json(path, dict))
        for log, path in zip(logs, results, strict=True)
    ]
    write_table(table, summary.rows(scores))
    write_text(page, summary.page(scores))
    figure = chart.draw(scores)
    style.settle(figure)
    for path in pictures:
        style.save(figure, path)
