wfcreate u 5
alpha w = @word("pear Fig apple kiwi fig", @obsnum)
svector sv = w
' check: @fill("apple" < "Banana", "_x" < "1x", "a" < "A", "" < "a", "co-op" > "cone", "ab" >= "abc") => 1 1 1 1 1 0
' check: @sort(sv) => "apple" "fig" "Fig" "kiwi" "pear"
' check: @uniquevals(w) => "apple" "fig" "Fig" "kiwi" "pear"
' check: @wsort("kb Kb zed", "d") => "zed Kb kb"
' check: @sfill(@min(w), @max(w), @max(w, "2 3")) => "apple" "pear" "Fig"
' check: @mins(w, 2) => "apple" "fig"
' check: w > "g" => 1 0 0 1 0
' check: @ebtw(w, "b", "l") => 0 1 0 1 1
' check: @emax(sv, "Fig") => "pear" "Fig" "Fig" "kiwi" "Fig"
' check: @egt(sv, "fig") => 1 1 0 1 0
' check: @firstsby(w, @obsnum > 2) => "pear" "pear" "apple" "apple" "apple"
' check: @mobs(w, 2) => 1 2 2 2 2
' check: @lag(w, 3) => "" "" "" "pear" "Fig"
' check: @fill(@valcount(w, "fig"), @valcount(w, "plum"), sv = sv, sv = "pear") => 1 0 1 0
' fails: =@eeq(sv, 1) => Cannot compare numbers with strings

' check: @sfill(@chr(300), @chr(128), @stripcommas("  , p, q,  "), @stripparens("(left"), @stripquotes(" ""mid"" ")) => "" "€" " p, q" "(left" "mid"
' check: @sfill(@winsert("a c", "b", 1), @wdelim("a, b , c", ",", "-"), @winterleave("p", "5 6")) => "a b c" "a-b-c" "p 5 """" 6"
' check: @wsplit("") => ""
sv.fill(o=2, l) a "b c"
' check: sv => "pear" "a" "b c" "a" "b c"
' check: @sort(@permute(sv)) => "a" "a" "b c" "b c" "pear"
string places = "uk ""new zealand"""
places.list
' output: uk "new zealand"
fresh = w + "s"
' check: fresh(1) => "pears"
