"""Runs under the Python that has graph-tool: reads a job from `peers.graph_tool`, and prints updates per CPU second."""

import json
import sys
import time

import numpy as np
from graph_tool import Graph, dynamics

job = json.load(sys.stdin)
graph = Graph(directed=False)
graph.add_edge_list(np.array(job["edges"]))
State, arguments = getattr(dynamics, job["state"]), [np.array(each) for each in job["arguments"]]
State(graph, *arguments).iterate_async(niter=job["L"])
state = State(graph, *arguments)
started = time.process_time()
state.iterate_async(niter=job["updates"])
print(job["updates"] / (time.process_time() - started))
