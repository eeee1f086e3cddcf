"""What a cached answer costs beyond HTTP itself."""

from .. import load, workloads
from ..bench import Bench


def measure(bench: Bench) -> None:
    request = workloads.requests("page", bench.dataset)[0]
    with bench.serve(bench.sites.original(bench.dataset)) as server:
        health = load.repeat(server, "/healthz", None, bench.timing)
        read = load.repeat(server, "/graphql", request.body, bench.timing)
        # This load sees only statuses, and a GraphQL error has status 200.
        with server.visitor() as client:
            request.check(client.post(request.body).text)
    bench.add_rate(bench.dataset, "repeated", "/healthz", health)
    bench.add_rate(bench.dataset, "repeated", "page", read)
    bench.add_figure("A repeated read's rate against that of /healthz", read.rps / health.rps, "×", at_least=0.5)
