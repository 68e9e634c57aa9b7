%l = "uk  ""new zealand"" US uk"
' check: @fill(@wcount(%l), @wcount("")) => 4 0
' check: @sfill(@word(%l, 2), @wordq(%l, 2), @word(%l, 5), @word(%l, 0)) => "new zealand" """new zealand""" "" ""
' check: @sfill(@wleft("a b c", 2), @wright("a b c", 2), @wmid("a b c", 2), @wmid("a b c", 2, 1)) => "a b" "b c" "b c" "b"
' check: @fill(@wfind(%l, "uk"), @wfind(%l, "us"), @wfindnc(%l, "us"), @wfind(%l, "new zealand")) => 1 0 3 2
' check: @fill(@wrfind(%l, "uk"), @wrfindnc(%l, "UK"), @wrfind("", "uk")) => 4 4 0
' check: @wunique("b a b A") => "b a A"
' check: @sfill(@wunion("a b", "c b"), @wintersect("a b c", "c B a"), @wnotin("a b c", "b")) => "a b c" "c a" "a c"
' check: @sfill(@wsort("b C a"), @wsort("b C a", "D")) => "a b C" "C b a"
' check: @sfill(@wkeep("gdp1 gdp22 GDP3 cpi", "gdp? c*"), @wdrop("ab abc b", "a*b")) => "gdp1 cpi" "abc b"
' check: @wreplace("gdp_uk cpi_us", "*_uk", "d_*") => "d_gdp cpi_us"
' check: @wreplace("ABBC AB", "*B*", "*X*") => "AXBC AX"
' check: @wreplace("ABBC AB", "*B*", "*X*", "all") => "AXXC AX"
' check: @wreplace("ABC DDBC", "??B?", "??X?") => "ABC DDXC"
' check: @sfill(@wcross("a b", "1 2"), @wcross("a", "1 2", "?_?"), @wcross("", "1")) => "a1 a2 b1 b2" "a_1 a_2" ""
' check: @sfill(@winterleave("a b c", "1 2"), @winterleave("a b c d", "1 2", 2, 1)) => "a 1 b 2 c """"" "a b 1 c d 2"
' check: @sfill(@wdelim("a,b", ",", " "), @wdelim(" a  b", " ", "+")) => "a b" "a+b"
' check: @wsplit(%l) => "uk" "new zealand" "US" "uk"
' check: @wjoin(@wsplit(%l)) => "uk ""new zealand"" US uk"
' check: @sort(@vcat(@sfill("b"), @sfill("c", "a"))) => "a" "b" "c"
' check: @wkeep("aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa", "*a*a*a*a*a*a*a*a*a*a*a*a*a*a*a*b") => ""

' check: @isobject("x") => 0
wfcreate u 2
series gdp_us
series gdp_uk
scalar gdp_n
series ser01
' check: @fill(@isobject("GDP_us"), @isobject("gdp"), @isobject("nowhere\x"), @isobject("")) => 1 0 0 0
' check: @wlookup("gdp*") => "GDP_N GDP_UK GDP_US"
' check: @sfill(@wlookup("*uk gdp*", "series"), @wlookup("z*"), @wlookup("*", "model")) => "GDP_UK GDP_US" "" ""
' fails: %s = @wlookup("*", "seris") => Did you mean series?
' check: @sfill(@getnextname("ser"), @getnextname("tab")) => "SER02" "TAB01"
' check: @fill(@isvalidname("a_1"), @isvalidname("1a"), @isvalidname("log"), @isvalidname("")) => 1 0 0 0
' check: @makevalidname("real gdp") => "REAL_GDP"
' check: @fill(@isvalidgroup("gdp_us log(gdp_uk)"), @isvalidgroup("gdp_us nothing")) => 1 0
' check: @wread("_countries") => "uk us ""new zealand"""
' fails: %s = @wread("nowhere.txt") => nowhere.txt
