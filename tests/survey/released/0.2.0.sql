PRAGMA user_version = 1;
BEGIN TRANSACTION;
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
INSERT INTO "settings" VALUES('options','{"id_column": "star", "maximum_period": 2.0, "minimum_period": 0.3}');
INSERT INTO "settings" VALUES('run','1');
CREATE TABLE stars (
    id TEXT PRIMARY KEY,
    stamp TEXT NOT NULL,
    is_ok INTEGER NOT NULL,
    run INTEGER NOT NULL,
    position INTEGER NOT NULL,
    package_version TEXT NOT NULL,
    cells TEXT NOT NULL
);
INSERT INTO "stars" VALUES('=8','2228f62ddf5a3d30c0152b03',1,1,1,'0.2.0','{"id": "=8", "status": "ok", "period_days": 0.7472238097765541, "period_error_days": 0.0008431715599231974, "false_alarm_probability": 9.412617163073284e-29, "doubled": false, "epoch_days": 59016.3956088338, "runner_up_period_days": 1.4943994621768864, "entropy": 0.5390359163284302, "aov": 18.400454115113376, "flags": "", "n_points": 80, "n_dropped": 0, "bands": "", "reason": "", "notes": "", "source": "", "probability": 0.9996284338245637, "amplitude": 0.96721958582851, "epoch_of_maximum": 59016.485363256266, "signal_periods_days": ""}');
INSERT INTO "stars" VALUES('007','f872a501ead6c87fd2f1c009',1,1,0,'0.2.0','{"id": "007", "status": "ok", "period_days": 0.5000381989273885, "period_error_days": 6.448174681486877e-05, "false_alarm_probability": 1.5737426177297186e-33, "doubled": false, "epoch_days": 59015.48972725692, "runner_up_period_days": 1.0000899478597851, "entropy": 0.5615431666374207, "aov": 10.019286251358167, "flags": "", "n_points": 80, "n_dropped": 0, "bands": "", "reason": "", "notes": "", "source": "", "probability": 0.9995586605668442, "amplitude": 0.9867676652289568, "epoch_of_maximum": 59015.51560814027, "signal_periods_days": ""}');
CREATE INDEX output_order ON stars (run, position);
COMMIT;
