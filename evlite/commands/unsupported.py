"""What to do in place of things that evlite lacks, and the names of EViews' that `vocabulary` misses.

What is missing is worked out against the registry, so a line here does no harm once its name works.
"""

from __future__ import annotations

from evlite.runtime.registry import not_supported

not_supported("command", "system", hint="Estimate the equations one by one, or as an sspace or a logl.")
not_supported(
    "command",
    "db dbopen dbcreate dbcopy dbdelete dbpack dbrebuild dbrename dbrepair fetch store ccopy cfetch clabel "
    "driconvert hconvert hfetch hlabel",
    hint="Export the data from EViews to a workfile, Excel or CSV file, and use wfopen or import.",
)
not_supported(
    "command",
    "xopen xclose xput xget xrun xon xoff xlog xpackage",
    hint="To combine evlite with other code, use evlite.Session from Python.",
)
not_supported("command", "spawn", hint="shell runs a command and waits for it, under --allow-shell.")

# Names from older versions, and those that the help mentions but gives no page.
not_supported(
    "command",
    "bdstest bubbletest buroot dsa jdemetra makemodel makeresid makeresids movereg new optimize "
    "seasuroot statby stepls stl tramoseats ubreak uroot2 vratio x11 x12 x13",
)
not_supported("proc", "makecoefcov stepls", owners="equation")
not_supported("proc", "stom stomna", owners="series group")
not_supported("proc", "adf makewaveobj wavelet", owners="series")
not_supported("proc", "checkbounds", owners="model")
not_supported("proc", "decomp makess", owners="var")
not_supported("member", "@schwarz", owners="var")
not_supported("function", "ar ma sar sma pdl @groupid @ngroups @optiter @optmessage @optstatus")
