% Each course has a room and a period, and no room is booked twice at once.
set of int: Course = 1..3;
set of int: Room = 1..2;
set of int: Period = 1..2;

array[Course] of var Room: room :: semtype("which room meets(course)");
array[Course] of var Period: period :: semtype("which period meets(course)");
array[Room, Period] of var 0..1: booked :: semtype("count course meets(room, period)");

solve minimize sum(c in Course)(c * period[c] + room[c]);
