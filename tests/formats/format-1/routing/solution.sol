Route #1: 3 2 4
Route #2: 1
Cost 95
