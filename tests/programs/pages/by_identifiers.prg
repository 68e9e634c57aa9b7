wfcreate(page=hi) q 2001 2002
series x = @obsnum
series firm = @recode(x < 3, NA, 5000 + (x > 5))
pagecreate(page=lo) a 2001 2002
copy(c=kurt) hi\x k
copy(c=quant, quant=0.25) hi\x q
copy(c=obs) hi\firm n
copy(c=unique) hi\firm u
' check: k => 1.64 1.64
' check: q => 1.5 5.5
' check: n => 2 4
' check: u => 5000 NA
series firm
firm.fill NA, 5001
copy(c=sum, nacat) hi\x s firm firm
' check: s => 3 21
pageselect hi
copy(c=chowlins, rho=1) lo\q walk @indicator x
copy(c=chowlins, rho=0.9999999) lo\q near @indicator x
' check: @max(@abs(walk - near)) => 0 +- 1e-5

pagecreate(idintersect) firm @srcpage hi lo
' check: firm => 5001
pagecreate(idcross) firm @range(a, 1990, 1992) @srcpage hi
' check: @year => 1990 1991 1992 1990 1991 1992
pageselect hi
pagecreate(id, smpl="if x > 5") firm
' check: firm => 5001
pageselect hi
pagecopy(page=some, rndobs=3)
' check: @obsrange => 3

pageselect hi
alpha w = @word("pear Fig apple kiwi fig", x)
genr plural = w + "s"
' check: plural(1) => "pears"
group keys w
sort keys -x
' check: @pagefreq => "U"
' check: x => 8 7 6 3 5 2 4 1
series a1
series a2
series b1
group both a* and *1
group only a* b* not *2
' check: both.@members + "," + only.@members => "A1,A1 B1"
group fitting re*
' check: fitting.@members => "RESID"
series uk_m = 1
rename *_* **z
' check: ukmz(1) => 1
