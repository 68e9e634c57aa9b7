wfcreate(wf=w, page=wide) a 2001 2002
series gdpus = 10 + @trend
series gdpuk = 20 + @trend
series consuk = 5
series world = 100 + @trend
pagestack(page=long) us uk
' check: gdp => 20 21 10 11
' check: cons => 5 5 NA NA
' check: var01 => "UK" "UK" "US" "US"
' check: gdp(-1) => NA 20 NA 10
pageselect wide
world(2) = 7
pageselect long
' check: world => 100 7 100 7

pageunstack(page=again, namepat="?_*") var01 @date
' check: @pagerange => "2001 2002"
' check: us_gdp => 10 11
' check: gdp.@members => "UK_GDP US_GDP"
' check: world => 100 7
pageselect long
pageunstack(page=years) id01 var01 @ gdp
' check: gdp2002 => 21 11
pageselect long
series one = 1
' fails: pageunstack one id01 => do not tell apart

pageselect wide
series gdp = 0
' fails: pagestack gdp? @ gdp? gdp => would be called GDP
pagestack(interleave, ?="_all") gdp? @ gdp? world
' check: gdp_all => 20 10 21 11
' check: world => 100 100 7 7

wfcreate(wf=more) a 2003 2005
series gdpus = @year
alpha world = "text"
series extra = 1
wfselect w\wide
pageappend(smpl="2004 2005", wfid=added) more
' check: @pagefreq => "U"
' check: gdpus => 10 11 2004 2005
' check: extra => NA NA 1 1
' check: world_a => "" "" "text" "text"
' check: added => 0 0 1 1
pageappend(match) w\again
' check: world => 100 7 NA NA 100 7
' check: @isobject("us_gdp") => 0

wfcreate u 0 1
series x = @obsnum
pagestack a b @ x
' check: x => 1 2 1 2
