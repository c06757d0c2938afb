"""Runs under the system's Python: reads {"L", "edges", "updates"} and prints graph-tool's updates per CPU second."""

import json
import sys
import time

from graph_tool import Graph
from graph_tool.dynamics import VoterState

job = json.load(sys.stdin)
graph = Graph(directed=False)
graph.add_edge_list(job["edges"])
VoterState(graph).iterate_async(niter=job["L"])
state = VoterState(graph)
started = time.process_time()
state.iterate_async(niter=job["updates"])
print(job["updates"] / (time.process_time() - started))
