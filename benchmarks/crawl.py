"""A dataset's page as a crawler meets it: each dataset once, so that no cache helps."""

from benchmarks.measuring import ROUNDS, print_figures
from benchmarks.sites import floor_beside, megabytes, scratch_site, seed, settle
from benchmarks.timing import Client, under_load

MOST_A_SECOND = 1000  # that a round has datasets for
SHARE = 15


def crawl(options, folder, verdicts):
    """Takes turns with the floor. Of the rounds, the one with the middle throughput counts."""
    each = MOST_A_SECOND * options.seconds
    with scratch_site(folder / "crawl") as site:
        site.run("setup").check_returncode()
        seed(site, "--datasets", each * (ROUNDS + 1), "--file-each")
        settle(site.launch())
        rounds = {"first visit": [], "floor": []}
        with floor_beside(site, folder / "floor") as floor:
            Client(site.url).drain("/about")  # so that both are up
            Client(floor.url).drain("/floor")
            for start in range(0, each * (ROUNDS + 1), each):  # the first warms up
                paths = [f"/dataset.xhtml?persistentId=doi:10.5072/FK2/B{n}" for n in range(start, start + each)]
                rounds["first visit"].append(under_load(site.url, paths, options.seconds))
                rounds["floor"].append(under_load(floor.url, ["/floor"], options.seconds))
        print(f"memory afterwards: {megabytes(site):.0f} MB")
    if max(figures.rate for figures in rounds["first visit"]) > MOST_A_SECOND:
        raise RuntimeError("A round ran out of new datasets: raise MOST_A_SECOND.")
    middle = {name: sorted(figures[1:], key=lambda one: one.rate)[ROUNDS // 2] for name, figures in rounds.items()}
    print_figures({"a dataset's page": middle})
    share = middle["first visit"].rate / middle["floor"].rate
    verdicts.at_least_percent("a page's first visit, of the floor's throughput", share, SHARE)
