Route #1: 2 7 4
Route #2: 1 6 3 9 5
Route #3:
Route #4:
Cost 270.87
