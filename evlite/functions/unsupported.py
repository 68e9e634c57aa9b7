"""EViews' functions that evlite lacks."""

from __future__ import annotations

from evlite.runtime.registry import not_supported

not_supported(
    "function", "@x11 @x12 @x13", hint="Adjust the series beforehand, or model its season in an sspace."
)
not_supported("function", "@holiday @holidayset", hint="For fixed dates, use @event or @during.")
not_supported("function", "@hour @hourf @minute @second", hint="Pages with times of day are not supported.")
not_supported("function", "@localt @utc @tz @tzlist @tzspec", hint="Dates have no time zone in evlite.")
not_supported("function", "@cumdp @cumdn @cumdz @dcumdp @dcumdn @dcumdz", hint="Try @cumsum(@pmax(d(x), 0)).")
not_supported("function", "@map @unmap @unmaptxt", hint="Value maps are not supported: use @recode.")
not_supported("function", "@fv @pv @nper @pmt @rate @npv @irr", hint="Write out the discounting.")
not_supported("function", "@wquery @dbname", hint="EViews databases are not supported.")
not_supported("member", "@firstall @lastall", owners="series alpha")
not_supported("function", "@svdfull", hint="@svd gives the reduced decomposition.")
not_supported(
    "function",
    "@betaincder @gammaincder @bridge @cagr @dupselem @dupsid @dupsobs @fracdiff @intercept @trendcoef "
    "@cintercept @ctrendcoef @trmean @ctrmean @imaxes @imins @maxes @mins @regress @sweep @groupid "
    "@dwish @dwishc @dwishi @dwishic @diwish @diwishc @diwishi @diwishic @attrnames @attrvals @tablenames",
)
