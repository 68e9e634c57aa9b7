wfcreate(page=people) u 5
series region
region.fill 2, 1, 2, 2, na
series pay
pay.fill 10, 5, 20, 60, 99
pagecreate(page=regions) u 3
series code = @obsnum
alpha title = "r" + @str(code)
copy people\pay mean region code
' check: mean => 5 30 NA
for %c med obs sumsq
  copy(c={%c}) people\pay pay_{%c} @src region @dest code
next
' check: pay_med => 5 20 NA
' check: pay_obs => 1 3 0
' check: pay_sumsq => 25 4100 NA
copy(c=sd) people\pay sd region code
' check: sd^2 => NA 700 NA
' fails: copy(c=none) people\pay x region code => same identifiers
' fails: copy people\pay x region title => cannot be matched with an alpha
copy title people\ code region
pageselect people
' check: title => "r2" "r1" "r2" "r2" ""
