% Tuples, records and type aliases
type Point = tuple(int, int);
type Person = record(string: name, var 0..9: age, tuple(int, Point): 'home town',);
type Tagged = Point ++ tuple(bool);
type Both = record(int: a) ++ record(int: b);
type Wider = Both ++ record(float: c);
type Digits = set of 0..9;
type Row = array[1..2] of var 1..2;
record(int: 'type' :: output): keyword = ('type': 1);
int: of_keyword = keyword.type;
Point: origin = (0, 0);
tuple(int): single = (1,);
tuple(int, tuple(int, tuple(float, int))): deep = (1, (2, (3.0, 4)));
Person: someone = (name: "x", age: 3, 'home town': (1, origin));
Both: joined = (a: 1) ++ (b: 2,);
Row: row;
var Point: moving;
var tuple(1..2, bool): flagged;
array[1..2] of record(array[1..2] of int: cells): table = [(cells: [1, 2]), (cells: [3, 4])];
int: fields = deep.2.2.2 + someone.'home town'.2.1 + table[1].cells[2] + (1, 2).1 + (a: 1).a + origin . 1;
set of int: between = origin.1..origin.2;
var origin.1..deep.1: bounded;
constraint forall(p in [origin])(moving.1 >= p.1 /\ moving.2 = 0);

% Names and strings
int: _private = 1;
string: coded = "\x41\101";
output :: json_section("numbers") [showJSON([1])];
solve satisfy;
