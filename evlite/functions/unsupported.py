"""EViews' functions that evlite lacks."""

from evlite.runtime.registry import not_supported

not_supported(
    "function", "@x11 @x12 @x13", hint="Adjust the series beforehand, or model its season in an sspace."
)
not_supported(
    "function", "@localt @localtime @utc @tz @tzlist @tzspec", hint="Dates have no time zone in evlite."
)
not_supported(
    "function",
    "@xgetnum @xgetstr @xputnames @xtype @xvernum @xverstr",
    hint="evlite does not connect to R or MATLAB.",
)
not_supported("function", "@map @unmap @unmaptxt", hint="Value maps are not supported: use @recode.")
not_supported("function", "@wquery @dbname", hint="EViews databases are not supported.")
not_supported("function", "@optiter @optmessage @optstatus", hint="They belong to the optimize command.")
