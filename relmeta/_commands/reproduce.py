"""`relmeta reproduce`: recompute the papers' claims."""

from argparse import Namespace

import relmeta as rm

from .._common import tables_as_text


def run(arguments: Namespace) -> None:
    running = {"workers": arguments.workers, "checkpoint": arguments.checkpoint}
    result = rm.reproduce(arguments.only, full=arguments.full, rng=arguments.seed, **running)
    if arguments.markdown:
        print(result.to_markdown())
        return
    print(result._summary()[0])
    for part, claims in result.claims.groupby("part", sort=False):
        print(f"\n{part}")
        for row in claims.itertuples():
            print(
                f"  {row.verdict:17}{row.claim}\n{'':21}paper: {row.paper}   ours: "
                f"{row.ours or '-'}"
            )
    print(tables_as_text(result.tables))
