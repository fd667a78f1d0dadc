-- A study as format 1 stores it. Never regenerate this file: later releases must still open it.
BEGIN TRANSACTION;
CREATE TABLE instances (key TEXT PRIMARY KEY, name TEXT NOT NULL, problem TEXT NOT NULL, content TEXT NOT NULL);
INSERT INTO "instances" VALUES('80d992111da93008ea8d5600e68c5569eb0055f190059a242695dc7878f00d5b','instance','assignment','{"format": 1, "problem": "assignment", "costs": [{"worker": "Ann", "post": "desk", "cost": 1}, {"worker": "Ann", "post": "gate", "cost": 4}, {"worker": "Bo", "post": "desk", "cost": 2}, {"worker": "Bo", "post": "yard", "cost": 9}]}');
CREATE TABLE runs (
    key TEXT PRIMARY KEY, instance TEXT NOT NULL REFERENCES instances, role TEXT NOT NULL, method TEXT NOT NULL,
    parameters TEXT NOT NULL, seed TEXT NOT NULL, time_limit REAL NOT NULL, iterations INTEGER, versions TEXT NOT NULL,
    status TEXT NOT NULL, objective REAL, secondary REAL, bound REAL, secondary_bound REAL, seconds REAL NOT NULL,
    failure TEXT, reason TEXT, details TEXT NOT NULL, trace TEXT NOT NULL, solution TEXT
);
INSERT INTO "runs" VALUES('cb89e1c2c09655805c159597610f9ecbd6afdfe5ed22882195284699c72ded0e','80d992111da93008ea8d5600e68c5569eb0055f190059a242695dc7878f00d5b','run','hungarian','{"steps": false}','0',60.0,NULL,'{"python": "3.11.7", "staffopt": "0.1.0", "highspy": "1.16.1", "numba": "0.68.1", "numpy": "2.4.6", "pulp": "3.3.2", "pyomo": "6.11.0", "scipy": "1.17.1"}','optimal',6.0,NULL,6.0,NULL,1.47009700049238745123e-03,NULL,NULL,'{}','[[0.0014700970004923875, 6.0, 6.0]]','[{"worker": "Ann", "post": "gate"}, {"worker": "Bo", "post": "desk"}]');
INSERT INTO "runs" VALUES('ea097ed8a350e079c45cc9f4fc8634388fd2a564071499994b1d116726436f72','80d992111da93008ea8d5600e68c5569eb0055f190059a242695dc7878f00d5b','run','hungarian','{"steps": false}','1',60.0,NULL,'{"python": "3.11.7", "staffopt": "0.1.0", "highspy": "1.16.1", "numba": "0.68.1", "numpy": "2.4.6", "pulp": "3.3.2", "pyomo": "6.11.0", "scipy": "1.17.1"}','optimal',6.0,NULL,6.0,NULL,0.000628435000180616,NULL,NULL,'{}','[[0.000628435000180616, 6.0, 6.0]]','[{"worker": "Ann", "post": "gate"}, {"worker": "Bo", "post": "desk"}]');
INSERT INTO "runs" VALUES('454da13a91ab1df786e20ed18ea6f5634e7f0e9570c1a37bac349b4e6c019551','80d992111da93008ea8d5600e68c5569eb0055f190059a242695dc7878f00d5b','reference','exact','{}','0',60.0,NULL,'{"python": "3.11.7", "staffopt": "0.1.0", "highspy": "1.16.1", "numba": "0.68.1", "numpy": "2.4.6", "pulp": "3.3.2", "pyomo": "6.11.0", "scipy": "1.17.1"}','optimal',6.0,NULL,6.0,NULL,5.47454999832552857697e-04,NULL,NULL,'{}','[[0.0005474549998325529, 6.0, 6.0]]','[{"worker": "Ann", "post": "gate"}, {"worker": "Bo", "post": "desk"}]');
COMMIT;
PRAGMA user_version = 1;
PRAGMA application_id = 1398030662;
