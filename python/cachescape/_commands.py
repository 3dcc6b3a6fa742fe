"""The commands, each with an example. Their keywords and their help come from the library."""

from ._calls import command

evaluate = command(
    "eval",
    "evaluate",
    """
    >>> evaluate(method="theory", target_miss=0.01)["max_k"]
    array([ 4, 17])
    """,
)
sites = command(
    "sites",
    "sites",
    """
    >>> towers = {"lon": [13.40, 13.41, 13.41, 13.42], "lat": [52.50, 52.51, 52.51, 52.50]}
    >>> sites(towers)["sites"]
    array([3])
    """,
)
generate = command(
    "generate",
    "generate",
    """
    >>> layout = generate(process="binomial", density=20, window=(0, 0, 2000, 1000))
    >>> len(layout), layout.columns
    (40, ['x', 'y'])
    """,
)
map = command(
    "map",
    "map",
    """
    >>> [path.name for path in map(show="retrieval", k=4).save("retrieval.png")]
    ['retrieval.png']
    """,
)
place = command(
    "place",
    "place",
    """
    >>> plan = place(sites=[[0, 0], [200, 0], [400, 0]], clients=[[50, 0], [350, 0]], k=2, out="plan.csv")
    >>> plan["placement"].tolist()
    ['random', 'optimized', 'ideal']
    """,
)
catalogue = catalog = command(
    "catalogue",
    "catalogue",
    """
    >>> catalogue(files=100, zipf=0, capacity=[10, 50], policy="popular")["poisson_hit"].round(6)
    array([0.1, 0.5])
    """,
)
churn = command(
    "churn",
    "churn",
    """
    >>> churn(code=["mds:10,2", "replication:5"], interval=0.5, precision=0.05)["code"].tolist()
    ['mds:10,2', 'replication:5']
    """,
)
repair_periodic = command(
    "repair periodic",
    "repair_periodic",
    """
    >>> len(repair_periodic(code="mds:10,2", interval=[0.5, 1, 2]))
    3
    """,
)
repair_threshold = command(
    "repair threshold",
    "repair_threshold",
    """
    >>> set(repair_threshold(code="msr:10,4,6", threshold=[4, 9], repair_rate=10)["threshold"].tolist()) == {4, 9}
    True
    """,
)
repair_node = command(
    "repair node",
    "repair_node",
    """
    >>> repair_node(code="mds:24,12", interval=[0.1, 0.5])["interval"]
    array([0.1, 0.5])
    """,
)
repair_overlay = command(
    "repair overlay",
    "repair_overlay",
    """
    >>> square = [[0, 0], [900, 0], [900, 900], [0, 900]]
    >>> len(repair_overlay(sites=square, failures=1, degree=2, k=2))
    1
    """,
)
repair_tradeoff = command(
    "repair tradeoff",
    "repair_tradeoff",
    """
    >>> repair_tradeoff(k=2, helpers=3)["piece_size"]
    array([0.5, 0.6])
    """,
)
