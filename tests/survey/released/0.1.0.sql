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
INSERT INTO "stars" VALUES('=8','2228f62ddf5a3d30c0152b03',1,1,1,'0.1.0','{"id": "=8", "status": "ok", "period_days": 0.747099202864822, "period_error_days": 0.0006921703921771073, "false_alarm_probability": 2.6365647792517314e-14, "doubled": false, "epoch_days": 59016.391248319385, "runner_up_period_days": 1.4936128162781226, "entropy": 0.5447353363037108, "aov": 51.73153418226994, "flags": "", "n_points": 80, "n_dropped": 0, "bands": "", "reason": "", "notes": "", "source": ""}');
INSERT INTO "stars" VALUES('007','f872a501ead6c87fd2f1c009',1,1,0,'0.1.0','{"id": "007", "status": "ok", "period_days": 0.5000449284141226, "period_error_days": 0.00015106751494370452, "false_alarm_probability": 5.074086766429138e-19, "doubled": false, "epoch_days": 59015.484337614405, "runner_up_period_days": 1.0000141218327765, "entropy": 0.5615442276000979, "aov": 65.34917578793748, "flags": "", "n_points": 80, "n_dropped": 0, "bands": "", "reason": "", "notes": "", "source": ""}');
CREATE INDEX output_order ON stars (run, position);
COMMIT;
