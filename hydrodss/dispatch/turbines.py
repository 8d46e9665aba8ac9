"""Water that idles through a curve's poor segments. The LP may pass it where energy has no use, but it is spill."""

import numpy as np

from hydrodss.arrays import Floats
from hydrodss.dispatch.conditions import Start

ROUNDING = 1e-8  # of a station's full flow


def least_flows(segments: Floats, start: Start) -> Floats:
    """The same generation from the best segments first. Both are [plant, block, segment, path]; `start` is a batch."""
    flow = np.moveaxis(start.segment_flow, 0, -1)[:, None]
    hk = np.moveaxis(start.segment_hk, 0, -1)[:, None]
    generation = (segments * hk).sum(axis=2, keepdims=True)
    from_better_segments = np.cumsum(flow * hk, axis=2) - flow * hk
    return np.clip((generation - from_better_segments) / np.where(hk > 0, hk, np.inf), 0, flow)


def idle_flow(segments: Floats, start: Start) -> Floats:
    """[plant, block, path]: what the turbines pass beyond what their generation needs."""
    idle = (segments - least_flows(segments, start)).sum(axis=2)
    full_flow = start.segment_flow.sum(axis=2).T[:, None]
    return np.where((idle > ROUNDING * full_flow) & (full_flow > 0), idle, 0.0)
