' check: @left("evlite", 2) + @right("evlite", 2) + @left("ab", 9) + @right("ab", 0) => "evteab"
' check: @mid("evlite", 3) + "|" + @mid("evlite", 3, 2) + "|" + @mid("ab", 5) => "lite|li|"
' check: @len("evlite") + @len("") => 6
' check: @upper("aB1") + @lower("aB1") => "AB1ab1"
' check: @trim(" a b ") + "|" + @ltrim(" a ") + "|" + @rtrim(" a ") => "a b|a | a"
' check: @fill(@instr("a_b_c", "_"), @instr("a_b_c", "_", 2), @instr("a_b", "_", 2), @instr("ab", "B")) => 2 4 0 0
' check: @fill(@rinstr("ab_ab_ab", "ab"), @rinstr("ab_ab_ab", "ab", 2), @rinstr("ab", "x")) => 7 4 0
' check: @replace("a.b.c", ".", "--") + @replace("a.b.c", ".", "", 1) + @replace("x", "", "y") => "a--b--cab.cx"
' check: @insert("gdpuk", "_", 3) => "gdp_uk"
' check: @addquotes("a b") + @addquotes("""c""") => """a b""""c"""
' check: @stripquotes("""a b""") + @stripparens("(1)") + @stripcommas(",a,b,") => "a b1a,b"
' check: @chr(@asc("A") + 1) => "B"
' check: @sfill(@str(1/3), @str(2.5, "f.2"), @str(7, "i03"), @str(na)) => "0.3333333333" "2.50" "007" "NA"
' check: @fill(@val("1e3"), @val("(4)"), @val("50%"), @val("x"), @val("")) => 1000 -4 0.5 NA NA
' check: @fill(@isempty(""), @isempty(" "), @isna(""), @eqna("a", "a"), @neqna("a", "")) => 1 0 1 1 1
' check: @nan("", "none") + @recode(0, "a", "b") + @recode(1, na, "b") => "noneb"
' fails: %s = @left("abc", na) => Argument 2 of @left
' fails: %s = @nan("a", 1) => cannot mix numbers and strings
' check: @chr(-1) => ""

wfcreate u 3
series x
x.fill 1, na, 30
alpha a = @str(x)
' check: a => "1" "" "30"
' check: @len(a) => 1 0 2
' check: @val(a) => 1 NA 30
' check: @inlist(a, "30 5") => 0 0 1
' check: @inlist(x, "1 5") => 1 0 0
' check: @obs(a) + @ilast(a) => 5
' check: @first(a) + @last(a) => "130"
' check: @uniquevals(a) => "1" "30"
' check: @upper(@wsplit("a b")) => "A" "B"

%big = "xxxxxxxxxx"
for !i = 1 to 13
  %big = %big + %big
next
' fails: %s = @replace(%big, "x", %big) => too long
%many = @replace(%big, "x", "x ")
' fails: %s = @wcross(%many, %many) => too long
