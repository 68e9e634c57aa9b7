wfcreate u 3
series a = 1
series b = 2
series plain = a + _
  b
series blanks = a + _  
  b
series commented = a + _ 'first part
  b
series gap = a + _

  ' a note in the middle
  b _

  + 1
series ended = a _

series after = 5
' check: plain + blanks + commented + gap + ended + after => 19 19 19
%seen = ""
for %k north' south
  %seen = %seen + %k
next
' check: %seen => "north"
%set = "a b" ''c"
%arg = "say ""hi"""
%dir = "root" + "out\"
' check: %set + %arg + %dir => "a bsay ""hi""rootout\"
series lz = log(a) ’note with “quotes”
lz.displayname Inflação média
' check: lz.@displayname => "Inflação média"
GROUP Pair A b
' check: PAIR.@Count => 2
scalar _$_tmp = 4
!1st = 2
' check: _$_tmp + !1ST => 6
series z = .25*b + + a (-1) - -1
' check: z => NA 2.5 2.5
series trailing_ = 1
show trailing_
' output: TRAILING_
if 0 then
  xon
  if (x) { y <- x %>% f }
  for (i in 1:3) print('a')
  xoff
endif
if 0 then
  For details see the paper.
  If in doubt, ask.
  Next we plot the gap.
endif
' fails: xon => not supported yet
' fails: %who = _this.@name => stands for no object
' fails: elseif 1 => else if
' fails: For details see the paper => Syntax error in for
