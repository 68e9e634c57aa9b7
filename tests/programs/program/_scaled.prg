' An add-in: x.scaled(by=k) name
%type = @getthistype
!by = @val(@equaloption("by"))
series {%0} = _this * !by + @recode(@hasoption("lag"), _this(-1), 0)
string seen = %type + " " + _this.@name + " " + %1
group pair _this {%0}
_this.displayname Scaled
table note
note(1,1) = !by
_this.display note
delete note
