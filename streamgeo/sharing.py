"""Lets the members of an ensemble share work that depends only on inputs that they have in common.

Nothing is shared outside `sharing`, since a user may edit a dataset in place between two runs.
"""

import threading
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeVar, cast

from streamgeo.findings.finding import announce, held_findings

Function = TypeVar("Function", bound=Callable[..., Any])
# By function, the latest arguments, each with the result and the findings.
Results = defaultdict[Any, OrderedDict[Hashable, Any]]

_MOST_KEPT = 8  # for each function; members that share inputs run one after another
_results: ContextVar[Results | None] = ContextVar("shared", default=None)
_lock = threading.Lock()


def no_results() -> Results:
    return defaultdict(OrderedDict)


@contextmanager
def sharing(results: Results | None = None) -> Iterator[None]:
    """In the block, `shared` functions remember: in `results`, or as an outer block does."""
    results = _results.get() if results is None else results
    token = _results.set(no_results() if results is None else results)
    try:
        yield
    finally:
        _results.reset(token)


def shared(function: Function) -> Function:
    """For a function whose result is only ever read. Its findings are announced at every call.

    Numbers and text are compared by value, and all else by identity.
    """

    @wraps(function)
    def remembering(*arguments: Any) -> Any:
        results = _results.get()
        if results is None:
            return function(*arguments)
        key = tuple((one,) if isinstance(one, int | float | str) else id(one) for one in arguments)
        with _lock:
            known = results[function].get(key)
        if known is None:
            with held_findings() as found:
                # The arguments are kept, so that no other object can get their ids.
                known = arguments, function(*arguments), found
        with _lock:
            own = results[function]
            own[key] = known
            own.move_to_end(key)
            if len(own) > _MOST_KEPT:
                own.popitem(last=False)
        for finding in known[2]:
            announce(finding._replace(accepted=False))
        return known[1]

    return cast(Function, remembering)
