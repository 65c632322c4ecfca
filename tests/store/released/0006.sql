BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0006');
CREATE TABLE batch_steps (
	id INTEGER NOT NULL, 
	inputs_sha256 TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	cell_id INTEGER NOT NULL, 
	set_id INTEGER, 
	outcome JSON NOT NULL, 
	created_at TEXT NOT NULL, 
	CONSTRAINT pk_batch_steps PRIMARY KEY (id), 
	CONSTRAINT uq_batch_steps_inputs_sha256 UNIQUE (inputs_sha256), 
	CONSTRAINT fk_batch_steps_cell_id FOREIGN KEY(cell_id) REFERENCES cells (id), 
	CONSTRAINT fk_batch_steps_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "batch_steps" VALUES(1,'9fd6e670f7b5626fe7d3840f0a2c26de84991c56f844c2ec1f46747fe232dbac','fit',4,3,'{"contents": ["71b3f7733283dcd0090364aa8553e99d784393d38acbff99cf69f1e4cb039cbb"], "paths": ["e78fa29aeaca7e1cef6ad3b983de3208485b458829a99fa0d910725bce0a6b08"], "checkup": "", "failed": [], "spectra": []}','2026-12-24T18:35:31Z');
INSERT INTO "batch_steps" VALUES(2,'3223d2ece20be776f7c607b368fd80b90890a2389a34dcb59ac796287db19df3','fit',5,4,'{"contents": ["eb5869a6c72848c6db277f296a872f84fb59c5df50b51dcc7fecab9bef923e9f"], "paths": ["c9ee69e7cb0a34c0909a6937b5b0cd64b5d4ff7664178cc4d3e7d845625a81ab"], "checkup": "", "failed": [], "spectra": []}','2026-12-24T18:35:31Z');
INSERT INTO "batch_steps" VALUES(3,'5d7a5a1fb8f15d9b615f28f2f5917aeaf2e575fa0644f7a177946ada194c8c44','validation',4,3,'{"ids": [5], "failed": [], "spectra": []}','2026-12-24T18:35:32Z');
INSERT INTO "batch_steps" VALUES(4,'ba0487bd91409ff12cd2d583772e3d8ae186998a0359c0fab22d528eab70a670','validation',5,4,'{"ids": [6], "failed": [], "spectra": []}','2026-12-24T18:35:32Z');
INSERT INTO "batch_steps" VALUES(5,'4b7876fb2ff1659bb906b05b47782c310033e129fc48fdbcfff55aa0297a5b60','pool',6,5,'{"checkup": "", "notes": []}','2026-12-24T18:35:32Z');
CREATE TABLE bench_events (
	id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	time_s DOUBLE NOT NULL, 
	kind TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_bench_events PRIMARY KEY (id), 
	CONSTRAINT fk_bench_events_run_id FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "bench_events" VALUES(1,5,0.0,'step','recipe.toml, step 2: discharge at 3 A');
CREATE TABLE bench_jobs (
	id INTEGER NOT NULL, 
	cell_id INTEGER NOT NULL, 
	procedure_name TEXT NOT NULL, 
	is_virtual BOOLEAN NOT NULL, 
	sensors JSON NOT NULL, 
	instruments JSON NOT NULL, 
	version TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	bench JSON NOT NULL, 
	"plan" JSON NOT NULL, 
	CONSTRAINT pk_bench_jobs PRIMARY KEY (id), 
	CONSTRAINT fk_bench_jobs_cell_id FOREIGN KEY(cell_id) REFERENCES cells (id)
);
INSERT INTO "bench_jobs" VALUES(1,3,'recipe',1,'{}','{"cycler": "KEITHLEY INSTRUMENTS,MODEL 2461,00040751,1.7.12b", "impedance": "tes4_hr1100#Jan 28 2022 11:04:43", "chamber": "T,T,P300,105.0"}','0.1.0','2026-12-24T18:34:41Z','{"file": "charkit/instruments/benches/virtual.toml", "visa_library": "@py", "accept_risks": [], "devices": {"cycler": {"role": "cycler", "profile": {"description": "Keithley 2461", "driver": "scpi-cycler", "emulator": "keithley-2461", "risks": {}, "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 9600, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "serial": {}, "identity": {"ask": "*IDN?", "pattern": "^KEITHLEY INSTRUMENTS,MODEL 2461,(?P<serial>[^,]*)", "confirm": [{"send": null, "ask": "*LANG?", "expect": "SCPI", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}]}, "ratings": {"max_voltage_v": 7.0, "min_voltage_v": 0.0, "max_current_a": 7.0, "min_current_a": 1e-05, "max_power_w": null, "voltage_accuracy_v": 0.003, "current_accuracy_a": 0.005, "fastest_sample_s": 0.1, "off_delay_s": 0.0, "watchdog_s": null, "min_frequency_hz": null, "max_frequency_hz": null}, "constants": {"rest_limit_v": 21.0}, "options": {"sense": {"four-wire": [{"send": ":SENS:CURR:RSEN ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:VOLT:RSEN ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:CURR:RSEN?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:VOLT:RSEN?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "two-wire": []}, "terminals": {"front": [], "rear": [{"send": ":ROUT:TERM REAR", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":ROUT:TERM?", "expect": "REAR", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}]}}, "commands": {"errors": ":SYST:ERR?", "setup": [{"send": "*RST;:OUTP:VOLT:SMOD HIMP;:OUTP:CURR:SMOD HIMP", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:RANG {max_voltage_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:CURR:RANG:AUTO ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:VOLT:RANG:AUTO ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:CURR:NPLC 1", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:VOLT:NPLC 1", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:READ:BACK ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:CURR:READ:BACK ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:READ:BACK?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "off": [{"send": ":OUTP:VOLT:SMOD HIMP", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP:CURR:SMOD HIMP", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP OFF", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm_off": [{"send": null, "ask": ":OUTP?", "expect": "OFF", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":OUTP:VOLT:SMOD?", "expect": "HIMP", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":OUTP:CURR:SMOD?", "expect": "HIMP", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "ratings": {}, "read": []}, "rest": {"set": [{"send": ":SOUR:CURR 0", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:CURR:VLIM {rest_limit_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "verify": [{"send": null, "ask": ":SOUR:CURR?", "expect": "0", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:CURR:VLIM?", "expect": "{rest_limit_v}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "enter": [{"send": ":SOUR:FUNC CURR", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:FUNC \"VOLT\"", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm": [{"send": null, "ask": ":OUTP?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:FUNC?", "expect": "CURR", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:FUNC?", "expect": "VOLT:DC", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "read": [{"ask": ":READ? \"defbuffer1\", SOUR, READ", "fields": ["current", "voltage"]}], "leave": [], "holds_voltage": true}, "charge": {"set": [{"send": ":SOUR:VOLT {voltage_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:ILIM {current_a}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "verify": [{"send": null, "ask": ":SOUR:VOLT?", "expect": "{voltage_v}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "{current_a}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "enter": [{"send": ":SOUR:FUNC VOLT", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:FUNC \"CURR\"", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm": [{"send": null, "ask": ":OUTP?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:FUNC?", "expect": "VOLT", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:FUNC?", "expect": "CURR:DC", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "read": [{"ask": ":READ? \"defbuffer1\", SOUR, READ", "fields": ["voltage", "current"]}], "leave": [{"send": ":SOUR:VOLT:ILIM 0.00001", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "0.00001", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "holds_voltage": true}, "discharge": {"set": [{"send": ":SOUR:VOLT {voltage_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:ILIM {current_a}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "verify": [{"send": null, "ask": ":SOUR:VOLT?", "expect": "{voltage_v}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "{current_a}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "enter": [{"send": ":SOUR:FUNC VOLT", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:FUNC \"CURR\"", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm": [{"send": null, "ask": ":OUTP?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:FUNC?", "expect": "VOLT", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:FUNC?", "expect": "CURR:DC", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "read": [{"ask": ":READ? \"defbuffer1\", SOUR, READ", "fields": ["voltage", "current"]}], "leave": [{"send": ":SOUR:VOLT:ILIM 0.00001", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "0.00001", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "holds_voltage": true}}, "resource": "TCPIP::127.0.0.1::40751::SOCKET", "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 9600, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "options": {"sense": "four-wire", "terminals": "front"}, "address": null}, "impedance": {"role": "impedance", "profile": {"description": "PalmSens EmStat4 HR", "driver": "methodscript", "emulator": "palmsens-emstat4", "risks": {}, "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 921600, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "serial": {}, "identity": {"ask": "t", "pattern": "^t(es4_hr|mes4hr)", "confirm": []}, "ratings": {"max_voltage_v": 6.0, "min_voltage_v": 0.0, "max_current_a": 0.2, "min_current_a": 0.0, "max_power_w": null, "voltage_accuracy_v": 0.005, "current_accuracy_a": 0.005, "fastest_sample_s": 1.0, "off_delay_s": 0.0, "watchdog_s": null, "min_frequency_hz": 0.001, "max_frequency_hz": 200000.0}, "constants": {}, "options": {}, "commands": {"errors": null, "setup": [], "off": [], "confirm_off": null, "ratings": {}, "read": []}, "rest": null, "charge": null, "discharge": null}, "resource": "TCPIP::127.0.0.1::43157::SOCKET", "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 921600, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "options": {}, "address": null}, "chamber": {"role": "chamber", "profile": {"description": "ESPEC chamber", "driver": "espec", "emulator": "espec-chamber", "risks": {}, "connection": {"read_termination": "\r\n", "write_termination": "\r\n", "baud_rate": 19200, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "serial": {}, "identity": {"ask": "TYPE?", "pattern": "^[A-Za-z][^:]*,[^:]*,\\s*\\d+(\\.\\d*)?\\s*$", "confirm": []}, "ratings": {"max_voltage_v": null, "min_voltage_v": 0.0, "max_current_a": null, "min_current_a": 0.0, "max_power_w": null, "voltage_accuracy_v": 0.005, "current_accuracy_a": 0.005, "fastest_sample_s": 0.5, "off_delay_s": 0.0, "watchdog_s": null, "min_frequency_hz": null, "max_frequency_hz": null}, "constants": {}, "options": {}, "commands": {"errors": null, "setup": [], "off": [], "confirm_off": null, "ratings": {}, "read": []}, "rest": null, "charge": null, "discharge": null}, "resource": "TCPIP::127.0.0.1::38599::SOCKET", "connection": {"read_termination": "\r\n", "write_termination": "\r\n", "baud_rate": 19200, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "options": {}, "address": null}}, "sensors": {"voltage_sigma_v": null, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}, "cells": {"V1": {"capacity_ah": 3.0, "full_v": 4.2, "empty_v": 3.0, "max_voltage_v": 4.25, "min_voltage_v": 2.9, "max_charge_a": 3.0, "max_discharge_a": 6.0, "min_temperature_c": -20.0, "max_temperature_c": 60.0, "min_charge_temperature_c": 0.0}}}','{"name": "recipe", "ops": [{"place": "recipe.toml, step 1", "uses": "", "step": {"do": "checkup"}, "waveform": null}, {"place": "recipe.toml, step 2", "uses": "", "step": {"until": {"time_s": 5.0, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": null, "measures_capacity": false, "current_a": null, "current_c": -1.0, "do": "current"}, "waveform": null}], "notes": []}');
CREATE TABLE bench_progress (
	job_id INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	cause TEXT, 
	state JSON NOT NULL, 
	updated_at TEXT NOT NULL, 
	CONSTRAINT pk_bench_progress PRIMARY KEY (job_id), 
	CONSTRAINT fk_bench_progress_job_id FOREIGN KEY(job_id) REFERENCES bench_jobs (id)
);
INSERT INTO "bench_progress" VALUES(1,'finished',NULL,'{"time_s": 5.0, "wall_s": 1798137285.1806653, "charge_ah": -0.0041666998726633655, "throughput_ah": 0.0041666998726633655, "current_a": -3.000135, "voltage_v": 3.595689, "temperature_c": 25.0, "index": 2, "loops": [], "step_s": null, "step_ah": 0.0, "paused_s": 0.0, "run_name": "recipe", "run_purpose": "fit", "run_s": 0.0, "run_ah": 0.0, "full_ah": null, "counted": true, "capacity_ah": null, "low_v": 3.595689, "high_v": 3.675021, "loaded_s": 5.0, "demand_a": 0.0, "bound_v": 3.0, "output_off": true, "climate": null, "soak_owed": false, "throttled": false}','2026-12-24T18:34:41Z');
CREATE TABLE bench_runs (
	run_id INTEGER NOT NULL, 
	job_id INTEGER NOT NULL, 
	checkup INTEGER, 
	finished BOOLEAN NOT NULL, 
	start_s DOUBLE NOT NULL, 
	depth_ah DOUBLE, 
	capacity_ah DOUBLE, 
	CONSTRAINT pk_bench_runs PRIMARY KEY (run_id), 
	CONSTRAINT fk_bench_runs_run_id FOREIGN KEY(run_id) REFERENCES runs (id), 
	CONSTRAINT fk_bench_runs_job_id FOREIGN KEY(job_id) REFERENCES bench_jobs (id)
);
INSERT INTO "bench_runs" VALUES(5,1,1,1,0.0,NULL,NULL);
CREATE TABLE cells (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	rated_capacity_ah DOUBLE, 
	created_at TEXT NOT NULL, 
	CONSTRAINT pk_cells PRIMARY KEY (id), 
	CONSTRAINT uq_cells_name UNIQUE (name)
);
INSERT INTO "cells" VALUES(1,'A1',2.5,'2026-12-24T18:32:41Z');
INSERT INTO "cells" VALUES(2,'Zelle-ü',NULL,'2026-12-24T18:32:55Z');
INSERT INTO "cells" VALUES(3,'V1',3.0,'2026-12-24T18:34:41Z');
INSERT INTO "cells" VALUES(4,'B2',2.5,'2026-12-24T18:35:31Z');
INSERT INTO "cells" VALUES(5,'B3',2.5,'2026-12-24T18:35:31Z');
INSERT INTO "cells" VALUES(6,'lab',2.5,'2026-12-24T18:35:32Z');
CREATE TABLE circuit_fits (
	id INTEGER NOT NULL, 
	spectrum_id INTEGER NOT NULL, 
	circuit TEXT NOT NULL, 
	version TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	reason TEXT, 
	soc DOUBLE, 
	temperature_c DOUBLE, 
	soh DOUBLE, 
	residual DOUBLE NOT NULL, 
	chi_square DOUBLE NOT NULL, 
	aic DOUBLE NOT NULL, 
	sigma_inflation DOUBLE NOT NULL, 
	correlation JSON NOT NULL, 
	settings JSON NOT NULL, 
	flags JSON NOT NULL, 
	notes JSON NOT NULL, 
	CONSTRAINT pk_circuit_fits PRIMARY KEY (id), 
	CONSTRAINT fk_circuit_fits_spectrum_id FOREIGN KEY(spectrum_id) REFERENCES spectra (id)
);
INSERT INTO "circuit_fits" VALUES(1,1,'R0-K1-K2-K3-C4','0.1.0','2026-12-24T18:33:39Z',NULL,0.9,NULL,NULL,7.07486288274548772228e-04,2.25241581643437468519e-05,-1.35206586190015445934e+03,1.00806446179014219666e+00,'[[1.0, -0.5361698544637893, 0.29193530037876053, -0.009838058546494284, 0.03033114548196896, -0.0031991754750559393, 0.006889495683131844, 1.4408121761635586e-05], [-0.5361698544637893, 1.0, 0.14049767563503535, -0.06592466703179309, 0.23229394977036938, -0.022419315516130942, 0.054032904266927334, 0.0030197480816829114], [0.29193530037876053, 0.14049767563503532, 1.0, -0.029001659282075966, 0.12689709876431543, -0.009942522981663263, 0.03047573023591633, 0.004716608956367493], [-0.009838058546494267, -0.06592466703179307, -0.029001659282076, 1.0, 0.6851579786771804, 0.020439450663992748, 0.6466644109108843, 0.23731380992150464], [0.03033114548196897, 0.23229394977036938, 0.12689709876431543, 0.6851579786771804, 1.0, -0.012283564605205424, 0.48796664504682247, 0.1960709546166721], [-0.0031991754750559185, -0.022419315516130973, -0.009942522981663275, 0.020439450663992702, -0.012283564605205449, 1.0, 0.6503420761156522, 0.7789636196701427], [0.0068894956831318365, 0.054032904266927334, 0.030475730235916324, 0.6466644109108843, 0.48796664504682247, 0.6503420761156522, 1.0, 0.6672487015373493], [1.4408121761572694e-05, 0.0030197480816830037, 0.00471660895636748, 0.23731380992150458, 0.19607095461667215, 0.7789636196701427, 0.6672487015373493, 1.0]]','{"weighting": "modulus", "window_hz": [null, null], "bounds": {}, "fixed": {}, "start": {}, "optimizer": "least-squares", "seed": 0, "drop_bad": false}','[]','[]');
INSERT INTO "circuit_fits" VALUES(2,2,'R0-K1-K2-K3-C4','0.1.0','2026-12-24T18:33:39Z',NULL,0.75,NULL,NULL,6.22000823199243303707e-04,1.74098260827242852849e-05,-1.37524569176620752844e+03,1.01582316653688753405e+00,'[[1.0, -0.5309143843938884, 0.29015135475179543, -0.00970022469839834, 0.030210186169080437, -0.003289277047431164, 0.006872147600194311, 1.7046252055121284e-05], [-0.5309143843938883, 1.0, 0.1453398968216023, -0.06517033529955614, 0.23253540573957057, -0.023216885524539783, 0.05416161296803968, 0.003017823723501461], [0.29015135475179543, 0.1453398968216023, 1.0, -0.028600934931446057, 0.12678626606385915, -0.010348378438166198, 0.030472408251909732, 0.00468284097924147], [-0.009700224698398338, -0.06517033529955617, -0.02860093493144604, 1.0, 0.6861587675785884, 0.014266342401778022, 0.6468212902747513, 0.23700269757265338], [0.03021018616908043, 0.23253540573957057, 0.12678626606385915, 0.6861587675785884, 1.0, -0.01708944688201508, 0.4880425027760544, 0.19564103637818855], [-0.0032892770474311638, -0.023216885524539786, -0.010348378438166187, 0.014266342401777998, -0.01708944688201494, 1.0, 0.6449698283470262, 0.7756010633465344], [0.006872147600194316, 0.05416161296803968, 0.030472408251909736, 0.6468212902747512, 0.4880425027760544, 0.6449698283470262, 1.0, 0.6661817497030275], [1.7046252055104343e-05, 0.003017823723501526, 0.004682840979241465, 0.23700269757265327, 0.19564103637818855, 0.7756010633465344, 0.6661817497030275, 1.0]]','{"weighting": "modulus", "window_hz": [null, null], "bounds": {}, "fixed": {}, "start": {}, "optimizer": "least-squares", "seed": 0, "drop_bad": false}','[]','[]');
CREATE TABLE circuit_values (
	fit_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	value DOUBLE NOT NULL, 
	sigma DOUBLE NOT NULL, 
	CONSTRAINT pk_circuit_values PRIMARY KEY (fit_id, entry), 
	CONSTRAINT fk_circuit_values_fit_id FOREIGN KEY(fit_id) REFERENCES circuit_fits (id)
);
INSERT INTO "circuit_values" VALUES(1,0,'R0','Ω',2.10043445758973101877e-02,3.18485195601795031137e-06);
INSERT INTO "circuit_values" VALUES(1,1,'K1_0','Ω',8.99423807057029428557e-03,5.06850682062329e-06);
INSERT INTO "circuit_values" VALUES(1,2,'K1_1','s',2.00044617189306175863e-02,2.78096573840541790804e-05);
INSERT INTO "circuit_values" VALUES(1,3,'K2_0','Ω',1.50231539190449313314e-02,1.69126506135616287698e-05);
INSERT INTO "circuit_values" VALUES(1,4,'K2_1','s',8.00855446847982,1.38252553487793611308e-02);
INSERT INTO "circuit_values" VALUES(1,5,'K3_0','Ω',1.99871807786227428938e-02,4.02781908532871431045e-05);
INSERT INTO "circuit_values" VALUES(1,6,'K3_1','s',1.20121696264218314809e+02,3.950859422534345744e-01);
INSERT INTO "circuit_values" VALUES(1,7,'C4','F',7.8946728187627677473e+03,8.61902762083152218508e+00);
INSERT INTO "circuit_values" VALUES(1,8,'tau_K1','s',2.00044617189306175863e-02,2.78096573840541790804e-05);
INSERT INTO "circuit_values" VALUES(1,9,'tau_K2','s',8.00855446847982,1.38252553487793611308e-02);
INSERT INTO "circuit_values" VALUES(1,10,'tau_K3','s',1.20121696264218314809e+02,3.950859422534345744e-01);
INSERT INTO "circuit_values" VALUES(2,0,'R0','Ω',2.10020058410853097119e-02,2.76885936521530704552e-06);
INSERT INTO "circuit_values" VALUES(2,1,'K1_0','Ω',8.99661496926508659488e-03,4.44068814055088e-06);
INSERT INTO "circuit_values" VALUES(2,2,'K1_1','s',1.99942076172701065084e-02,2.42920938813018080434e-05);
INSERT INTO "circuit_values" VALUES(2,3,'K2_0','Ω',1.4989330855945986326e-02,1.49740604970466449196e-05);
INSERT INTO "circuit_values" VALUES(2,4,'K2_1','s',8.0006598981716230412e+00,1.22253427078686197765e-02);
INSERT INTO "circuit_values" VALUES(2,5,'K3_0','Ω',1.99868935521331850257e-02,3.52230648345969312796e-05);
INSERT INTO "circuit_values" VALUES(2,6,'K3_1','s',119.739089692877,3.46513911421463927098e-01);
INSERT INTO "circuit_values" VALUES(2,7,'C4','F',8.56830874912271428945e+03,8.88936562350943404453e+00);
INSERT INTO "circuit_values" VALUES(2,8,'tau_K1','s',1.99942076172701065084e-02,2.42920938813018080434e-05);
INSERT INTO "circuit_values" VALUES(2,9,'tau_K2','s',8.0006598981716230412e+00,1.22253427078686197765e-02);
INSERT INTO "circuit_values" VALUES(2,10,'tau_K3','s',119.739089692877,3.46513911421463927098e-01);
CREATE TABLE covariances (
	set_id INTEGER NOT NULL, 
	labels JSON NOT NULL, 
	matrix BLOB NOT NULL, 
	CONSTRAINT pk_covariances PRIMARY KEY (set_id), 
	CONSTRAINT fk_covariances_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "covariances" VALUES(1,'[["capacity_ah", 0], ["ocv_v", 0], ["ocv_v", 1], ["ocv_v", 2], ["ocv_v", 3], ["ocv_v", 4], ["ocv_v", 5], ["ocv_v", 6], ["ocv_v", 7], ["ocv_v", 8], ["ocv_v", 9], ["ocv_v", 10], ["ocv_v", 11], ["r0_ohm", 0], ["r1_ohm", 0], ["tau1_s", 0]]',X'0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000063782360BA9CD23E1234FAEE9287CB3E58CE9EA69B3AC53E77090667AF1AC03E87674DB5EE15B33EC8C9340E9441903EB944EB96355B723E1A214928382FB03E90395E072E59C53E96C02FC93835B83E03F52E1AFD13953EAD1A9E05451D823ED254191B3AA5993E79CEBD5EAF35B03E60970B490102793F00000000000000001234FAEE9287CB3E34D7E97278A90F3F4EBF9BE769EEFE3E34131FF4EC81D03E42E82C9E9798AD3E07E63EC60F96CC3E74ED01979773AD3EB03BA7EDECB8B43EEDE040812E24D63EA18D0AC77D76D63E9C9B84656771C43E28B09C790A0894BE339EED461450B23EA5076D97488EC03E36F16B9DB2F67A3F000000000000000058CE9EA69B3AC53E4EBF9BE769EEFE3EE4172080C127123FC00A37D9E4F8F83E4E08B04E1E24C23E3080C24A7055C83E062CE2FCDAD5B43E945B27169150B53E980B0ACA6177D93EC61F48F59822DD3E9CAB356DB603CD3E41CAAB56F141A1BEEA8CF8136C42B63EAC2624BF14CEC33E6F34B0609923783F000000000000000077090667AF1AC03E34131FF4EC81D03EC00A37D9E4F8F83EE935EE5157C40F3FF41F29954EBFF23EEECDB71737C1BF3E1FD1B314E917B53E362FCD9A4D5AB13E10974BEADC5DD63EB6B6E2FCE0FDDB3E953C1DAA52DCCF3EC86C5955E019A6BE20DA9D7DF1ACB23E60E92ED9CE16C33E20E918E6DA706E3F000000000000000087674DB5EE15B33E42E82C9E9798AD3E4E08B04E1E24C23EF41F29954EBFF23E542C05BCAABD0B3FF6E849F8C627E83EF0BFA793EFBDB33E03BEA98319A9A03EC75B9F9E31FDD03E522E14EF611CDA3ECB64BE9B90B8D03E56D5C06DC215ACBE34C95308756EAE3EDB58F7829648C03E166B5FF109C43A3F0000000000000000C8C9340E9441903E07E63EC60F96CC3E3080C24A7055C83EEECDB71737C1BF3EF6E849F8C627E83E15D4CA583332033F8BA3FCF3D4BAB63E0D955EECFA6497BEF80F14A05D0DC23E0641206B19EFD33EDA6C71D9F95ECD3E24211B1C6457ADBE3A517C018BC2A33E0C771AC1EAE2B63E4F13D02FDF2F63BF0000000000000000B944EB96355B723E74ED01979773AD3E062CE2FCDAD5B43E1FD1B314E917B53EF0BFA793EFBDB33E8BA3FCF3D4BAB63EF8413B18D970BE3EBAFA864F4EDFA7BECE5BC09F8E7CA1BE0C9A66F5C0F2A43EC69F05AA7973B43E6817553AA72498BE4BFCAAE570197EBE436257BCB13EA13E41984D2991F357BF00000000000000001A214928382FB03EB03BA7EDECB8B43E945B27169150B53E362FCD9A4D5AB13E03BEA98319A9A03E0D955EECFA6497BEBAFA864F4EDFA7BEE5E51907E9B4C43EB4FF67BB200FC03EF170AD6E59A3B53E2E17EAA3E84390BE0401BA2B72817C3E2232FB87DD378D3E924A94A179C7963E9A36BBACACB56B3F000000000000000090395E072E59C53EEDE040812E24D63E980B0ACA6177D93E10974BEADC5DD63EC75B9F9E31FDD03EF80F14A05D0DC23ECE5BC09F8E7CA1BEB4FF67BB200FC03ECD10E03F1087103F4C8344CC6D20B0BEF204B95A2C18B53ECC3E0AA3A817803E05DA9741B78AB13EE0E1390F4B2EB13E729A545218947B3F000000000000000096C02FC93835B83EA18D0AC77D76D63EC61F48F59822DD3EB6B6E2FCE0FDDB3E522E14EF611CDA3E0641206B19EFD33E0C9A66F5C0F2A43EF170AD6E59A3B53E4C8344CC6D20B0BEFA647582A479113FFBA74B8F1A42B33E48867C4EDCE8513ED1795E4CA1D8B43E1AB06951E7A0B03EEBFB116659C44C3F000000000000000003F52E1AFD13953E9C9B84656771C43E9CAB356DB603CD3E953C1DAA52DCCF3ECB64BE9B90B8D03EDA6C71D9F95ECD3EC69F05AA7973B43E2E17EAA3E84390BEF204B95A2C18B53EFBA74B8F1A42B33EABB25EFC7B9ADD3EEA9045531962C2BE798FE8FF9B5C94BE1A33B0DA2A81B43E1AA54D081C3772BF0000000000000000AD1A9E05451D823E28B09C790A0894BE41CAAB56F141A1BEC86C5955E019A6BE56D5C06DC215ACBE24211B1C6457ADBE6817553AA72498BE0401BA2B72817C3ECC3E0AA3A817803E48867C4EDCE8513EEA9045531962C2BE47B8E21EE1D9BE3EF2A860A70077803E84F8D0B1024E8DBE6CA08EDDD168603F0000000000000000D254191B3AA5993E339EED461450B23EEA8CF8136C42B63E20DA9D7DF1ACB23E34C95308756EAE3E3A517C018BC2A33E4BFCAAE570197EBE2232FB87DD378D3E05DA9741B78AB13ED1795E4CA1D8B43E798FE8FF9B5C94BEF2A860A70077803EA65A58856454A93E80A79B2323AB393E383FE2DCA6BD603F000000000000000079CEBD5EAF35B03EA5076D97488EC03EAC2624BF14CEC33E60E92ED9CE16C33EDB58F7829648C03E0C771AC1EAE2B63E436257BCB13EA13E924A94A179C7963EE0E1390F4B2EB13E1AB06951E7A0B03E1A33B0DA2A81B43E84F8D0B1024E8DBE80A79B2323AB393E59C43D1E2DA4AC3E035929252CBE503F000000000000000060970B490102793F36F16B9DB2F67A3F6F34B0609923783F20E918E6DA706E3F166B5FF109C43A3F4F13D02FDF2F63BF41984D2991F357BF9A36BBACACB56B3F729A545218947B3FEBFB116659C44C3F1AA54D081C3772BF6CA08EDDD168603F383FE2DCA6BD603F035929252CBE503FD1DAAF82E5BB3B40');
INSERT INTO "covariances" VALUES(2,'[["r0_ohm", 0], ["r1_ohm", 0], ["tau1_s", 0], ["r0_ohm", 1], ["r1_ohm", 1], ["tau1_s", 1]]',X'66FE16D54DF3B23E17BED7D10D1BAABE554B6D3B24AA353F00000000000000000000000000000000000000000000000016BED7D10D1BAABEAE02AAA97CF1D73E110CDA5154AA553F000000000000000000000000000000000000000000000000504B6D3B24AA353F110CDA5154AA553F57861B2D644A174000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000073181030B0EBB33EF8EB996F9A28ABBEF7834857B47D393F000000000000000000000000000000000000000000000000F3EB996F9A28ABBE58BFA1BCB62DDB3EFD688A61F4A45A3F000000000000000000000000000000000000000000000000ED834857B47D393FFD688A61F4A45A3F6FC8B69596BF1D40');
INSERT INTO "covariances" VALUES(3,'[["capacity_ah", 0], ["ocv_v", 0], ["ocv_v", 1], ["ocv_v", 2], ["ocv_v", 3], ["ocv_v", 4], ["ocv_v", 5], ["ocv_v", 6], ["ocv_v", 7], ["r0_ohm", 0], ["r1_ohm", 0], ["tau1_s", 0]]',X'000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000035F78786B744D63E6891704E86BED53E4DD71988B98FD23EEF96DB114D36C93E76FCA5753839B53E7D78BFE2CCAD7B3E921C93F2130EA93E9DF0DB66E5E45DBE72B6E75BDF5EB43EA9C7A5E2B7BAB53E7716015A4D9E913F00000000000000006891704E86BED53EC7D1B3897D3F123F8CFDC43D8255023FA7D86B091A5CD83EDB7CA7B8D337C13E822B46533289D63EAE8FF882DB57C23E272E6A6E82F3A0BEF33836EC49CCC03E3A66E1E860E1D03E163BC8D7EA1C8A3F00000000000000004DD71988B98FD23E8CFDC43D8255023F30715339ACB5133F63CBDB484278FB3ED6F37BB97DA0CE3EAC778FA552B8D53E444A1140A25CC63E550FE7943282A6BE982A2955AF65C03E1D08630049E2D53EE4AB05442D6B7A3F0000000000000000EF96DB114D36C93EA7D86B091A5CD83E63CBDB484278FB3E94F1C2F9B7B8103FAD419A81795FF53EB8BAC7757F21D13E9D51BB0A82E8C43E1E4A2A3DDAC1A7BEAA57AF6BAF17B43E82FC172B9FDFD53EBA792C2E739A60BF000000000000000076FCA5753839B53EDB7CA7B8D337C13ED6F37BB97DA0CE3EAD419A81795FF53EF6D356BC5A1E0D3FF226224FC664EF3ED0D8367D71E8C13ED89498508A8AA8BE8ED6C6157C4CA73EAD38F0021B01D33E4DC9B0F3DDAB85BF00000000000000007D78BFE2CCAD7B3E822B46533289D63EAC778FA552B8D53EB8BAC7757F21D13EF226224FC664EF3E6AD48EB7ECB1053FAA521E0AF729C13E11E5DF2D9AFEA4BECE13C64F7B30A53E8FCF16A76A2BC93EF2B5501075A389BF0000000000000000921C93F2130EA93EAE8FF882DB57C23E444A1140A25CC63E9D51BB0A82E8C43ED0D8367D71E8C13EAA521E0AF729C13E9B0124E680B0C63E98B3E0EC977A74BEAB11CD1ED7CD743E835361916906B03E318442BF55BC38BF00000000000000009DF0DB66E5E45DBE272E6A6E82F3A0BE550FE7943282A6BE1E4A2A3DDAC1A7BED89498508A8AA8BE11E5DF2D9AFEA4BE98B3E0EC977A74BEFBEEE80CC7FABE3E6A92264846038C3EA824964A019499BECDA2BF2C5F68603F000000000000000072B6E75BDF5EB43EF33836EC49CCC03E982A2955AF65C03EAA57AF6BAF17B43E8ED6C6157C4CA73ECE13C64F7B30A53EAB11CD1ED7CD743E6A92264846038C3EF0F7F0A74E92C03EAEA41380035FA0BEF08D1548CDD0833F0000000000000000A9C7A5E2B7BAB53E3A66E1E860E1D03E1D08630049E2D53E82FC172B9FDFD53EAD38F0021B01D33E8FCF16A76A2BC93E835361916906B03EA824964A019499BEAEA41380035FA0BE52A1E0FE4842C43E513ADB3ECE5E63BF00000000000000007716015A4D9E913F163BC8D7EA1C8A3FE4AB05442D6B7A3FBA792C2E739A60BF4DC9B0F3DDAB85BFF2B5501075A389BF318442BF55BC38BFCDA2BF2C5F68603FF08D1548CDD0833F513ADB3ECE5E63BF15EDD468FF495C40');
INSERT INTO "covariances" VALUES(4,'[["capacity_ah", 0], ["ocv_v", 0], ["ocv_v", 1], ["ocv_v", 2], ["ocv_v", 3], ["ocv_v", 4], ["ocv_v", 5], ["ocv_v", 6], ["ocv_v", 7], ["r0_ohm", 0], ["r1_ohm", 0], ["tau1_s", 0]]',X'000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000015B4065A99C4D33E3C4D8E071959D43EE7A799C437FFD13E923B2DE56659CA3E7AC5A88830ADBB3ECE49748CB66DA13E045244D3E06BAB3E34CF1FF7103E6D3E7BBE0D642CDCAE3E39AAAA95E766B63EEA9D81D8B2398A3F00000000000000003C4D8E071959D43E3D6630142113113FDDDAA8D420F2FC3EDEA8B864AD0ED23E1E788E24DF53CB3E7674135389A4D83E084EF586E08EBE3E58F9A82F22B9A1BE1064369E4294BE3E99DB7F822EBBCB3E32B80BB6FFDC863F0000000000000000E7A799C437FFD13EDDDAA8D420F2FC3E2BF30ACF8DF0103F06A6BCC38A07F73E344E395A9A5DCC3E9C3285BD2034D63EA8698960DA7AC03E7C58D727BAEDA7BED2DB3F89F2E4BD3EB81D90D6082BD03E752C68FB3AFD7D3F0000000000000000923B2DE56659CA3EDEA8B864AD0ED23E06A6BCC38A07F73ECEA5C8218E0D0D3FD554A286EBFAF03EC9A585CD8AD9CB3E2E3836F97C48BC3EA45C3FE9600DABBEE16A89765CCBB33E529A4606886CCE3E04D2898C8625573F00000000000000007AC5A88830ADBB3E1E788E24DF53CB3E344E395A9A5DCC3ED554A286EBFAF03ECC655BCA05BE093F12B5E5F409EAE63ED3329FF91183B63EE85E00D76B57B0BEA05DE8EDEE25AA3E38A3A995CF30CA3ECF2B2113477375BF0000000000000000CE49748CB66DA13E7674135389A4D83E9C3285BD2034D63EC9A585CD8AD9CB3E12B5E5F409EAE63E496D7EEFDA64023FE98C48A982EBB53EC2D7820FF095B1BE04E17F35E7A6A63E7CCF756173DBC13E0F3CD004D2DA7EBF0000000000000000045244D3E06BAB3E084EF586E08EBE3EA8698960DA7AC03E2E3836F97C48BC3ED3329FF91183B63EE98C48A982EBB53ED44FAF99C5D5BF3E6C4343F38ED59ABECCD8D5FC7D01793E2F587CF3C6F3A63EE9944ED7CBE9443F000000000000000034CF1FF7103E6D3E58F9A82F22B9A1BE7C58D727BAEDA7BEA45C3FE9600DABBEE85E00D76B57B0BEC2D7820FF095B1BE6C4343F38ED59ABE9B72F185D3A2C23EE29C2AB912D4913E22C488400F699BBEEF421937E781683F00000000000000007BBE0D642CDCAE3E1064369E4294BE3ED2DB3F89F2E4BD3EE16A89765CCBB33EA05DE8EDEE25AA3E04E17F35E7A6A63ECCD8D5FC7D01793EE29C2AB912D4913E7C330BCFDEF0B73E6B99FC17F51795BEA758F286F67C7B3F000000000000000039AAAA95E766B63E99DB7F822EBBCB3EB81D90D6082BD03E529A4606886CCE3E38A3A995CF30CA3E7CCF756173DBC13E2F587CF3C6F3A63E22C488400F699BBE6B99FC17F51795BE053862DF1610BC3E180954A6705B4ABF0000000000000000EA9D81D8B2398A3F32B80BB6FFDC863F752C68FB3AFD7D3F04D2898C8625573FCF2B2113477375BF0F3CD004D2DA7EBFE9944ED7CBE9443FEF421937E781683FA758F286F67C7B3F180954A6705B4ABFDEEA92E189705240');
CREATE TABLE loop_runs (
	run_id INTEGER NOT NULL, 
	set_id INTEGER NOT NULL, 
	soh DOUBLE NOT NULL, 
	capacity_ah DOUBLE NOT NULL, 
	soc0 DOUBLE NOT NULL, 
	settings JSON NOT NULL, 
	CONSTRAINT pk_loop_runs PRIMARY KEY (run_id), 
	CONSTRAINT fk_loop_runs_run_id FOREIGN KEY(run_id) REFERENCES runs (id), 
	CONSTRAINT fk_loop_runs_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "loop_runs" VALUES(4,1,1.0,2.5,0.85,'{"trace": "trace.csv", "vehicle": {"mass_kg": 1000.0, "drag_area_m2": 0.7, "rolling": 0.011, "efficiency": 0.85, "recuperation": 0.6, "auxiliary_w": 400.0, "battery_kwh": 0.3}}');
CREATE TABLE parameter_sets (
	id INTEGER NOT NULL, 
	cell_id INTEGER NOT NULL, 
	soh DOUBLE NOT NULL, 
	capacity_ah DOUBLE NOT NULL, 
	temperature_c DOUBLE, 
	rc_pairs INTEGER NOT NULL, 
	error_rest_v DOUBLE NOT NULL, 
	error_relative DOUBLE NOT NULL, 
	measured JSON NOT NULL, 
	sensors JSON NOT NULL, 
	fitter TEXT, 
	version TEXT, 
	seed BIGINT, 
	settings JSON NOT NULL, 
	held_out_v JSON NOT NULL, 
	notes JSON NOT NULL, 
	created_at TEXT NOT NULL, flags JSON, 
	CONSTRAINT pk_parameter_sets PRIMARY KEY (id), 
	CONSTRAINT fk_parameter_sets_cell_id FOREIGN KEY(cell_id) REFERENCES cells (id)
);
INSERT INTO "parameter_sets" VALUES(1,1,1.0,2.5,NULL,1,2.27976946939755691426e-03,1.35009807993075103826e-01,'{"soc": [0.7222222222222225, 0.9]}','{"voltage_sigma_v": 0.0010223231345996423, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','least-squares','0.1.0',0,'{"capacity_ah": 2.5, "ocv": "identified", "soc0": [0.9], "rc_pairs": 1, "soc_points": 1, "hysteresis": null, "current_dependence": null, "surface_shift": null, "smoothing": 1.0}','{"1": 0.0031128897166631518}','["the samples are 10 s apart, so R0 includes all that is faster"]','2026-12-24T18:32:41Z','[]');
INSERT INTO "parameter_sets" VALUES(2,1,1.0,2.5,NULL,1,0.01,1.22715064759581549136e-01,'{"soc": [0.75, 0.9]}','{"voltage_sigma_v": null, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','spectra','0.1.0',0,'{"rc_pairs": 1, "window_hz": [null, null], "drop_bad": false, "spectra": [{"name": "sweeps.csv #1", "source_sha256": "ace4e404c7b21b02e9d056ec4889e0ef568a187e73c90ea461caed49d024cc27", "points_sha256": "d4c0d997f1263a203869d4dd515e51b7c4d8452072396f7a2ea92b5844dc5566", "soc": 0.9, "temperature_c": null, "residual": 0.078615418728611}, {"name": "sweeps.csv #2", "source_sha256": "ace4e404c7b21b02e9d056ec4889e0ef568a187e73c90ea461caed49d024cc27", "points_sha256": "dcc9ac8cf40949067eb59ff2c47512a941a865fd09041002a99c2146313deacd", "soc": 0.75, "temperature_c": null, "residual": 0.062438411371148875}]}','{}','["the OCV is that of set 1; --ocv FILE gives another", "the RC pairs miss sweeps.csv #1, sweeps.csv #2 by over 5 % of |Z|, and \u03c3 there is wide"]','2026-12-24T18:34:19Z','[]');
INSERT INTO "parameter_sets" VALUES(3,4,1.0,2.5,NULL,1,1.92640644406052649606e-03,3.1008778125615688026e-01,'{"soc": [0.9111111111111111, 1.0]}','{"voltage_sigma_v": 0.0010282868588959552, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','least-squares','0.1.0',0,'{"capacity_ah": 2.5, "ocv": "identified", "soc0": [null], "rc_pairs": 1, "soc_points": 1, "hysteresis": null, "current_dependence": null, "surface_shift": null, "smoothing": 1.0}','{"1": 0.003711199656447921}','["hppc.csv has no CC-CV charge to full, so its fullest point (OCV 4.163 V) is taken as SOC 1; if the cell was not full there, give the starting SOC (--soc0)", "the samples are 10 s apart, so R0 includes all that is faster"]','2026-12-24T18:35:31Z','[]');
INSERT INTO "parameter_sets" VALUES(4,5,1.0,2.5,NULL,1,2.0813213742368464991e-03,1.97270881449805118856e-01,'{"soc": [0.9111111111111111, 1.0]}','{"voltage_sigma_v": 0.0012245992262032972, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','least-squares','0.1.0',0,'{"capacity_ah": 2.5, "ocv": "identified", "soc0": [null], "rc_pairs": 1, "soc_points": 1, "hysteresis": null, "current_dependence": null, "surface_shift": null, "smoothing": 1.0}','{"1": 0.0033337898101407867}','["hppc.csv has no CC-CV charge to full, so its fullest point (OCV 4.163 V) is taken as SOC 1; if the cell was not full there, give the starting SOC (--soc0)", "the samples are 10 s apart, so R0 includes all that is faster"]','2026-12-24T18:35:31Z','[]');
INSERT INTO "parameter_sets" VALUES(5,6,1.0,2.5,NULL,1,2.00536037292216870811e-03,2.59875193845381546875e-01,'{"soc": [0.9111111111111111, 1.0]}','{"voltage_sigma_v": 0.0012245992262032972, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','pool','0.1.0',0,'{"sources": [{"name": "B2, set 3", "soh": 1.0, "capacity_ah": 2.5, "temperature_c": null}, {"name": "B3, set 4", "soh": 1.0, "capacity_ah": 2.5, "temperature_c": null}]}','{}','[]','2026-12-24T18:35:32Z','[]');
CREATE TABLE parameter_values (
	set_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	entry INTEGER NOT NULL, 
	soh DOUBLE, 
	temperature_c DOUBLE, 
	current_a DOUBLE, 
	soc DOUBLE, 
	value DOUBLE NOT NULL, 
	sigma DOUBLE NOT NULL, 
	spread DOUBLE NOT NULL, 
	CONSTRAINT pk_parameter_values PRIMARY KEY (set_id, name, entry), 
	CONSTRAINT fk_parameter_values_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "parameter_values" VALUES(1,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',0,NULL,NULL,NULL,7.22222222222222542953e-01,3.88307269016045930598e+00,2.10653715270756785107e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',1,NULL,NULL,NULL,7.34848484848485195009e-01,3.89818995960187475446e+00,7.77112998616469145829e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',2,NULL,NULL,NULL,7.47474747474747736042e-01,3.91367654459605773809e+00,8.32207662057382266396e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',3,NULL,NULL,NULL,7.60101010101010388098e-01,3.9295323379202,7.78400043434318653773e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',4,NULL,NULL,NULL,7.72727272727272929131e-01,3.945241633051189023e+00,7.27403202119406271791e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',5,NULL,NULL,NULL,7.85353535353535581187e-01,3.95954020644398596573e+00,6.05092120615965609053e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',6,NULL,NULL,NULL,7.97979797979798233242e-01,3.97129846286537091515e+00,1.34700178982387797251e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',7,NULL,NULL,NULL,8.10606060606060774276e-01,3.97728403616213332938e+00,1.57112338717201017145e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',8,NULL,NULL,NULL,8.24242424242424331914e-01,3.99085404376262,7.94026188845782694702e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',9,NULL,NULL,NULL,8.49494949494949525004e-01,4.02758527348299733006e+00,0.00816470879696976,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',10,NULL,NULL,NULL,8.74747474747474829115e-01,4.05571846233894,2.6566922155608365362e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',11,NULL,NULL,NULL,0.9,4.08117392827431135771e+00,1.35604879667742313914e-03,0.0);
INSERT INTO "parameter_values" VALUES(1,'r0_ohm',0,NULL,NULL,NULL,NULL,0.0390965242225665,8.68839834681555908159e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'r1_ohm',0,NULL,NULL,NULL,NULL,2.19506968446338095179e-02,9.23892665294608625772e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'tau1_s',0,NULL,NULL,NULL,NULL,5.57530530397135493103e+01,5.26630523253670812522e+00,0.0);
INSERT INTO "parameter_values" VALUES(2,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',0,NULL,NULL,NULL,7.22222222222222542953e-01,3.88307269016045930598e+00,2.10653715270756785107e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',1,NULL,NULL,NULL,7.34848484848485195009e-01,3.89818995960187475446e+00,7.77112998616469145829e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',2,NULL,NULL,NULL,7.47474747474747736042e-01,3.91367654459605773809e+00,8.32207662057382266396e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',3,NULL,NULL,NULL,7.60101010101010388098e-01,3.9295323379202,7.78400043434318653773e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',4,NULL,NULL,NULL,7.72727272727272929131e-01,3.945241633051189023e+00,7.27403202119406271791e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',5,NULL,NULL,NULL,7.85353535353535581187e-01,3.95954020644398596573e+00,6.05092120615965609053e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',6,NULL,NULL,NULL,7.97979797979798233242e-01,3.97129846286537091515e+00,1.34700178982387797251e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',7,NULL,NULL,NULL,8.10606060606060774276e-01,3.97728403616213332938e+00,1.57112338717201017145e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',8,NULL,NULL,NULL,8.24242424242424331914e-01,3.99085404376262,7.94026188845782694702e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',9,NULL,NULL,NULL,8.49494949494949525004e-01,4.02758527348299733006e+00,0.00816470879696976,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',10,NULL,NULL,NULL,8.74747474747474829115e-01,4.05571846233894,2.6566922155608365362e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',11,NULL,NULL,NULL,0.9,4.08117392827431135771e+00,1.35604879667742313914e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'r0_ohm',0,NULL,NULL,NULL,0.75,3.04942644434158631472e-02,1.06279454294048482376e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'r0_ohm',1,NULL,NULL,NULL,0.9,3.05012002445036803366e-02,1.0896621925221687023e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'r1_ohm',0,NULL,NULL,NULL,0.75,2.30779132575664180926e-02,2.38925293350500476258e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'r1_ohm',1,NULL,NULL,NULL,0.9,2.41860216290493944268e-02,2.54556004532642023152e-03,0.0);
INSERT INTO "parameter_values" VALUES(2,'tau1_s',0,NULL,NULL,NULL,0.75,1.60032852285399904701e+01,2.41301632130430654399e+00,0.0);
INSERT INTO "parameter_values" VALUES(2,'tau1_s',1,NULL,NULL,NULL,0.9,1.78789113982021952153e+01,2.72710430181946472671e+00,0.0);
INSERT INTO "parameter_values" VALUES(3,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',0,NULL,NULL,NULL,9.1111111111111109384e-01,4.05527250518879434082e+00,2.30417150777281927453e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',1,NULL,NULL,NULL,9.23809523809523747139e-01,4.07108936626533779445e+00,0.00834329858053647,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',2,NULL,NULL,NULL,9.36507936507936511461e-01,4.08739520721617832776e+00,0.00867100818677099,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',3,NULL,NULL,NULL,9.49206349206349164759e-01,4.10389272872343,7.98671889456521906514e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',4,NULL,NULL,NULL,9.61904761904761929081e-01,4.11970830289101552779e+00,7.45246727774742916822e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',5,NULL,NULL,NULL,9.74603174603174582379e-01,4.13427838602158104208e+00,6.43272597168776175124e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',6,NULL,NULL,NULL,9.87301587301587346701e-01,4.14874704351918577316e+00,1.64462616499150672891e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',7,NULL,NULL,NULL,1.0,4.16297751469007781821e+00,1.35887013341452365586e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'r0_ohm',0,NULL,NULL,NULL,NULL,3.96540592267392508207e-02,1.40551707752965241056e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'r1_ohm',0,NULL,NULL,NULL,NULL,2.11311419515083052933e-02,1.55404382635377421445e-03,0.0);
INSERT INTO "parameter_values" VALUES(3,'tau1_s',0,NULL,NULL,NULL,NULL,6.1226123384595133813e+01,1.0637490961626188124e+01,0.0);
INSERT INTO "parameter_values" VALUES(4,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',0,NULL,NULL,NULL,9.1111111111111109384e-01,4.05511883791918847919e+00,2.17095603770800634965e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',1,NULL,NULL,NULL,9.23809523809523747139e-01,4.07187524315309268274e+00,8.07061961819407168439e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',2,NULL,NULL,NULL,9.36507936507936511461e-01,4.08866673250379264459e+00,8.03863727834441474384e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',3,NULL,NULL,NULL,9.49206349206349164759e-01,4.10510649171897501474e+00,7.44406505103350612378e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',4,NULL,NULL,NULL,9.61904761904761929081e-01,4.12098481105896929932e+00,7.00710315738324509421e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',5,NULL,NULL,NULL,9.74603174603174582379e-01,4.13552779457221841852e+00,5.92314994852029610972e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',6,NULL,NULL,NULL,9.87301587301587346701e-01,4.1494036918533510061e+00,1.37750376826699318273e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'ocv_v',7,NULL,NULL,NULL,1.0,4.16252799641829440702e+00,1.49049961386959854692e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'r0_ohm',0,NULL,NULL,NULL,NULL,3.94647098385011232957e-02,1.19456637643200252671e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'r1_ohm',0,NULL,NULL,NULL,NULL,2.16285521277847850307e-02,1.29331981602040296461e-03,0.0);
INSERT INTO "parameter_values" VALUES(4,'tau1_s',0,NULL,NULL,NULL,NULL,5.98971615383874862476e+01,8.58827197970663291926e+00,0.0);
INSERT INTO "parameter_values" VALUES(5,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',0,NULL,NULL,NULL,9.1111111111111109384e-01,4.05519567155399141e+00,1.58289737940374018905e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',1,NULL,NULL,NULL,9.23809523809523747139e-01,4.07148230470921568269e+00,5.8039971619901938038e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',2,NULL,NULL,NULL,9.36507936507936511461e-01,4.08803096985998593027e+00,0.00591198089196502,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',3,NULL,NULL,NULL,9.49206349206349164759e-01,4.10449961022120213272e+00,5.45897845720294885851e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',4,NULL,NULL,NULL,9.61904761904761929081e-01,4.12034655697499196946e+00,5.11465451384808707235e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',5,NULL,NULL,NULL,9.74603174603174582379e-01,4.1349030902969,4.37217533784620311643e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',6,NULL,NULL,NULL,9.87301587301587346701e-01,4.14907536768626883372e+00,1.07264997251718089028e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'ocv_v',7,NULL,NULL,NULL,1.0,4.16275275555418566852e+00,1.00847869814282972353e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'r0_ohm',0,NULL,NULL,NULL,NULL,3.95593845326201870582e-02,9.22288875966930884499e-04,0.0);
INSERT INTO "parameter_values" VALUES(5,'r1_ohm',0,NULL,NULL,NULL,NULL,2.13798470396465434273e-02,1.01090656847447192372e-03,0.0);
INSERT INTO "parameter_values" VALUES(5,'tau1_s',0,NULL,NULL,NULL,NULL,6.05616424614913100282e+01,6.83583626113317865957e+00,0.0);
CREATE TABLE runs (
	id INTEGER NOT NULL, 
	cell_id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	purpose TEXT NOT NULL, 
	source_format TEXT, 
	source_sha256 TEXT, 
	samples_sha256 TEXT NOT NULL, 
	row_count INTEGER NOT NULL, 
	duration_s DOUBLE NOT NULL, 
	temperature_c DOUBLE, 
	notes JSON NOT NULL, 
	created_at TEXT NOT NULL, 
	CONSTRAINT pk_runs PRIMARY KEY (id), 
	CONSTRAINT fk_runs_cell_id FOREIGN KEY(cell_id) REFERENCES cells (id), 
	CONSTRAINT uq_runs_cell_id UNIQUE (cell_id, samples_sha256)
);
INSERT INTO "runs" VALUES(1,1,'pulses.csv','fit','csv','a96f44527b94895cadb6ca32e69c12f27dac0f7da0ffc77460b09e1e1fc47654','21ac631128405f93a66c001129fb27313c181cb7da2042758389b4ed14bc4557',203,2020.0,NULL,'[]','2026-12-24T18:32:41Z');
INSERT INTO "runs" VALUES(2,1,'drive.csv','validation','csv','e43cbd433852943b975244a903edaaa1d9e2c66454fb0aaaf30ae3df83b26410','f9355b1cdff9e6169e0efcf2a5bb33c1b5647de1987ba0e590213ee041692e86',103,1020.0,NULL,'[]','2026-12-24T18:32:49Z');
INSERT INTO "runs" VALUES(3,2,'drive.csv','fit','csv','e43cbd433852943b975244a903edaaa1d9e2c66454fb0aaaf30ae3df83b26410','f9355b1cdff9e6169e0efcf2a5bb33c1b5647de1987ba0e590213ee041692e86',103,1020.0,NULL,'[]','2026-12-24T18:32:55Z');
INSERT INTO "runs" VALUES(4,1,'trace.csv at SOH 100 %','simulated','loop','80840545b9acde9c04af4e7a4c0077f2e53f00574d04ecb570c0c93a559f51e6','80840545b9acde9c04af4e7a4c0077f2e53f00574d04ecb570c0c93a559f51e6',101,100.0,NULL,'[]','2026-12-24T18:33:22Z');
INSERT INTO "runs" VALUES(5,3,'recipe','fit','bench','012158b49c60a077056025b38bacbc7e2bb0925f01d28653e2de40008f68c4f7','012158b49c60a077056025b38bacbc7e2bb0925f01d28653e2de40008f68c4f7',17,5.0,25.0,'[]','2026-12-24T18:34:41Z');
INSERT INTO "runs" VALUES(6,4,'hppc.csv','fit','csv','26901a8cfc3430bef3c98c76da1e986e66b3fc51bb58dc20813d5695ed19f894','0261f94898fa9e09d59974702736b7052def3af13f3990d6fe9171bb1a117e74',105,1040.0,NULL,'[]','2026-12-24T18:35:31Z');
INSERT INTO "runs" VALUES(7,5,'hppc.csv','fit','csv','0d71161ced66ac4fede379e973ff84fe898f8dacdbf8d017a3d0e8ccb9ca8717','29dbb865d76028c9ca67aa3843fcd8802030ef7523e58cdacbc84b222df19de6',105,1040.0,NULL,'[]','2026-12-24T18:35:31Z');
INSERT INTO "runs" VALUES(8,4,'drive.csv','validation','csv','00504c18b70965b9d0c3c731897d766b2e2d76689177b509b43546cd9b9780cf','27ca78c41180cb9555c1a6816e59308178799e02ade4e23cbe17302c07899452',43,420.0,NULL,'[]','2026-12-24T18:35:32Z');
INSERT INTO "runs" VALUES(9,5,'drive.csv','validation','csv','f165df20a3b220efa5602da90b5426984677a2e29142f1a7243884ba265ab51b','6a900f4c55335546e9391feb9738cda7b4bab2183c6adba88007ae79f838c9aa',43,420.0,NULL,'[]','2026-12-24T18:35:32Z');
CREATE TABLE samples (
	run_id INTEGER NOT NULL, 
	row_index INTEGER NOT NULL, 
	time_s DOUBLE NOT NULL, 
	current_a DOUBLE NOT NULL, 
	voltage_v DOUBLE, 
	temperature_c DOUBLE, 
	charge_ah DOUBLE, 
	CONSTRAINT pk_samples PRIMARY KEY (run_id, row_index), 
	CONSTRAINT fk_samples_run_id FOREIGN KEY(run_id) REFERENCES runs (id)
)
 WITHOUT ROWID

;
INSERT INTO "samples" VALUES(1,0,0.0,0.0,4.08312573,NULL,NULL);
INSERT INTO "samples" VALUES(1,1,10.0,0.0,4.082867895,NULL,NULL);
INSERT INTO "samples" VALUES(1,2,20.0,0.0,4.083640423,NULL,NULL);
INSERT INTO "samples" VALUES(1,3,30.0,0.0,4.0831049,NULL,NULL);
INSERT INTO "samples" VALUES(1,4,40.0,0.0,4.082464331,NULL,NULL);
INSERT INTO "samples" VALUES(1,5,50.0,0.0,4.083361595,NULL,NULL);
INSERT INTO "samples" VALUES(1,6,60.0,0.0,4.084304,NULL,NULL);
INSERT INTO "samples" VALUES(1,7,70.0,-5.0,3.866115308,NULL,NULL);
INSERT INTO "samples" VALUES(1,8,80.0,-5.0,3.835471183,NULL,NULL);
INSERT INTO "samples" VALUES(1,9,90.0,0.0,4.035256557,NULL,NULL);
INSERT INTO "samples" VALUES(1,10,100.0,0.0,4.051101026,NULL,NULL);
INSERT INTO "samples" VALUES(1,11,110.0,0.0,4.056836634,NULL,NULL);
INSERT INTO "samples" VALUES(1,12,120.0,0.0,4.05658141,NULL,NULL);
INSERT INTO "samples" VALUES(1,13,130.0,0.0,4.059898131,NULL,NULL);
INSERT INTO "samples" VALUES(1,14,140.0,0.0,4.059775029,NULL,NULL);
INSERT INTO "samples" VALUES(1,15,150.0,0.0,4.061060335,NULL,NULL);
INSERT INTO "samples" VALUES(1,16,160.0,0.0,4.061941095,NULL,NULL);
INSERT INTO "samples" VALUES(1,17,170.0,0.0,4.062801485,NULL,NULL);
INSERT INTO "samples" VALUES(1,18,180.0,0.0,4.064109868,NULL,NULL);
INSERT INTO "samples" VALUES(1,19,190.0,0.0,4.065274387,NULL,NULL);
INSERT INTO "samples" VALUES(1,20,200.0,0.0,4.064594193,NULL,NULL);
INSERT INTO "samples" VALUES(1,21,210.0,2.5,4.175445077,NULL,NULL);
INSERT INTO "samples" VALUES(1,22,220.0,2.5,4.188327847,NULL,NULL);
INSERT INTO "samples" VALUES(1,23,230.0,0.0,4.089553259,NULL,NULL);
INSERT INTO "samples" VALUES(1,24,240.0,0.0,4.082855733,NULL,NULL);
INSERT INTO "samples" VALUES(1,25,250.0,0.0,4.079834328,NULL,NULL);
INSERT INTO "samples" VALUES(1,26,260.0,0.0,4.078238936,NULL,NULL);
INSERT INTO "samples" VALUES(1,27,270.0,0.0,4.077729353,NULL,NULL);
INSERT INTO "samples" VALUES(1,28,280.0,0.0,4.07799333,NULL,NULL);
INSERT INTO "samples" VALUES(1,29,290.0,0.0,4.078517258,NULL,NULL);
INSERT INTO "samples" VALUES(1,30,300.0,0.0,4.07715437,NULL,NULL);
INSERT INTO "samples" VALUES(1,31,310.0,0.0,4.077834843,NULL,NULL);
INSERT INTO "samples" VALUES(1,32,320.0,0.0,4.077775124,NULL,NULL);
INSERT INTO "samples" VALUES(1,33,330.0,0.0,4.078374495,NULL,NULL);
INSERT INTO "samples" VALUES(1,34,340.0,0.0,4.077955719,NULL,NULL);
INSERT INTO "samples" VALUES(1,35,350.0,-2.5,3.96910232,NULL,NULL);
INSERT INTO "samples" VALUES(1,36,360.0,-2.5,3.953520424,NULL,NULL);
INSERT INTO "samples" VALUES(1,37,370.0,-2.5,3.945246397,NULL,NULL);
INSERT INTO "samples" VALUES(1,38,380.0,-2.5,3.939209742,NULL,NULL);
INSERT INTO "samples" VALUES(1,39,390.0,-2.5,3.933676786,NULL,NULL);
INSERT INTO "samples" VALUES(1,40,400.0,-2.5,3.925049053,NULL,NULL);
INSERT INTO "samples" VALUES(1,41,410.0,-2.5,3.9222035,NULL,NULL);
INSERT INTO "samples" VALUES(1,42,420.0,-2.5,3.916630101,NULL,NULL);
INSERT INTO "samples" VALUES(1,43,430.0,-2.5,3.910850015,NULL,NULL);
INSERT INTO "samples" VALUES(1,44,440.0,-2.5,3.90529074,NULL,NULL);
INSERT INTO "samples" VALUES(1,45,450.0,-2.5,3.899829026,NULL,NULL);
INSERT INTO "samples" VALUES(1,46,460.0,-2.5,3.896864212,NULL,NULL);
INSERT INTO "samples" VALUES(1,47,470.0,-2.5,3.892764874,NULL,NULL);
INSERT INTO "samples" VALUES(1,48,480.0,-2.5,3.888129406,NULL,NULL);
INSERT INTO "samples" VALUES(1,49,490.0,-2.5,3.883281155,NULL,NULL);
INSERT INTO "samples" VALUES(1,50,500.0,-2.5,3.878068001,NULL,NULL);
INSERT INTO "samples" VALUES(1,51,510.0,-2.5,3.872345031,NULL,NULL);
INSERT INTO "samples" VALUES(1,52,520.0,-2.5,3.869482308,NULL,NULL);
INSERT INTO "samples" VALUES(1,53,530.0,-2.5,3.86616045,NULL,NULL);
INSERT INTO "samples" VALUES(1,54,540.0,-2.5,3.860310298,NULL,NULL);
INSERT INTO "samples" VALUES(1,55,550.0,-2.5,3.858160114,NULL,NULL);
INSERT INTO "samples" VALUES(1,56,560.0,-2.5,3.854427476,NULL,NULL);
INSERT INTO "samples" VALUES(1,57,570.0,-2.5,3.850987635,NULL,NULL);
INSERT INTO "samples" VALUES(1,58,580.0,-2.5,3.845458276,NULL,NULL);
INSERT INTO "samples" VALUES(1,59,590.0,-2.5,3.842384144,NULL,NULL);
INSERT INTO "samples" VALUES(1,60,600.0,-2.5,3.839061674,NULL,NULL);
INSERT INTO "samples" VALUES(1,61,610.0,-2.5,3.834825848,NULL,NULL);
INSERT INTO "samples" VALUES(1,62,620.0,-2.5,3.834274587,NULL,NULL);
INSERT INTO "samples" VALUES(1,63,630.0,-2.5,3.828617914,NULL,NULL);
INSERT INTO "samples" VALUES(1,64,640.0,-2.5,3.826057687,NULL,NULL);
INSERT INTO "samples" VALUES(1,65,650.0,0.0,3.930888846,NULL,NULL);
INSERT INTO "samples" VALUES(1,66,660.0,0.0,3.943766417,NULL,NULL);
INSERT INTO "samples" VALUES(1,67,670.0,0.0,3.948799928,NULL,NULL);
INSERT INTO "samples" VALUES(1,68,680.0,0.0,3.951594621,NULL,NULL);
INSERT INTO "samples" VALUES(1,69,690.0,0.0,3.95156243,NULL,NULL);
INSERT INTO "samples" VALUES(1,70,700.0,0.0,3.956284175,NULL,NULL);
INSERT INTO "samples" VALUES(1,71,710.0,0.0,3.959152129,NULL,NULL);
INSERT INTO "samples" VALUES(1,72,720.0,0.0,3.961520521,NULL,NULL);
INSERT INTO "samples" VALUES(1,73,730.0,0.0,3.961780324,NULL,NULL);
INSERT INTO "samples" VALUES(1,74,740.0,0.0,3.965950695,NULL,NULL);
INSERT INTO "samples" VALUES(1,75,750.0,0.0,3.964400125,NULL,NULL);
INSERT INTO "samples" VALUES(1,76,760.0,0.0,3.966523559,NULL,NULL);
INSERT INTO "samples" VALUES(1,77,770.0,0.0,3.969467551,NULL,NULL);
INSERT INTO "samples" VALUES(1,78,780.0,0.0,3.969821232,NULL,NULL);
INSERT INTO "samples" VALUES(1,79,790.0,0.0,3.972915126,NULL,NULL);
INSERT INTO "samples" VALUES(1,80,800.0,0.0,3.972150614,NULL,NULL);
INSERT INTO "samples" VALUES(1,81,810.0,0.0,3.97229436,NULL,NULL);
INSERT INTO "samples" VALUES(1,82,820.0,0.0,3.973438256,NULL,NULL);
INSERT INTO "samples" VALUES(1,83,830.0,0.0,3.973541917,NULL,NULL);
INSERT INTO "samples" VALUES(1,84,840.0,0.0,3.974107283,NULL,NULL);
INSERT INTO "samples" VALUES(1,85,850.0,0.0,3.976707156,NULL,NULL);
INSERT INTO "samples" VALUES(1,86,860.0,0.0,3.97729438,NULL,NULL);
INSERT INTO "samples" VALUES(1,87,870.0,0.0,3.978593354,NULL,NULL);
INSERT INTO "samples" VALUES(1,88,880.0,0.0,3.977082949,NULL,NULL);
INSERT INTO "samples" VALUES(1,89,890.0,0.0,3.980022346,NULL,NULL);
INSERT INTO "samples" VALUES(1,90,900.0,0.0,3.978501901,NULL,NULL);
INSERT INTO "samples" VALUES(1,91,910.0,0.0,3.980783284,NULL,NULL);
INSERT INTO "samples" VALUES(1,92,920.0,0.0,3.979162128,NULL,NULL);
INSERT INTO "samples" VALUES(1,93,930.0,0.0,3.979214603,NULL,NULL);
INSERT INTO "samples" VALUES(1,94,940.0,0.0,3.980526647,NULL,NULL);
INSERT INTO "samples" VALUES(1,95,950.0,0.0,3.981608961,NULL,NULL);
INSERT INTO "samples" VALUES(1,96,960.0,0.0,3.981015126,NULL,NULL);
INSERT INTO "samples" VALUES(1,97,970.0,0.0,3.98052308,NULL,NULL);
INSERT INTO "samples" VALUES(1,98,980.0,0.0,3.980001534,NULL,NULL);
INSERT INTO "samples" VALUES(1,99,990.0,0.0,3.980156656,NULL,NULL);
INSERT INTO "samples" VALUES(1,100,1000.0,0.0,3.982259058,NULL,NULL);
INSERT INTO "samples" VALUES(1,101,1010.0,0.0,3.98292844,NULL,NULL);
INSERT INTO "samples" VALUES(1,102,1020.0,0.0,3.981942204,NULL,NULL);
INSERT INTO "samples" VALUES(1,103,1030.0,0.0,3.981186491,NULL,NULL);
INSERT INTO "samples" VALUES(1,104,1040.0,0.0,3.983275914,NULL,NULL);
INSERT INTO "samples" VALUES(1,105,1050.0,-5.0,3.763717662,NULL,NULL);
INSERT INTO "samples" VALUES(1,106,1060.0,-5.0,3.735708188,NULL,NULL);
INSERT INTO "samples" VALUES(1,107,1070.0,0.0,3.937499936,NULL,NULL);
INSERT INTO "samples" VALUES(1,108,1080.0,0.0,3.949932858,NULL,NULL);
INSERT INTO "samples" VALUES(1,109,1090.0,0.0,3.957733999,NULL,NULL);
INSERT INTO "samples" VALUES(1,110,1100.0,0.0,3.958963258,NULL,NULL);
INSERT INTO "samples" VALUES(1,111,1110.0,0.0,3.96094391,NULL,NULL);
INSERT INTO "samples" VALUES(1,112,1120.0,0.0,3.961735859,NULL,NULL);
INSERT INTO "samples" VALUES(1,113,1130.0,0.0,3.962852421,NULL,NULL);
INSERT INTO "samples" VALUES(1,114,1140.0,0.0,3.96409895,NULL,NULL);
INSERT INTO "samples" VALUES(1,115,1150.0,0.0,3.963335624,NULL,NULL);
INSERT INTO "samples" VALUES(1,116,1160.0,0.0,3.966147673,NULL,NULL);
INSERT INTO "samples" VALUES(1,117,1170.0,0.0,3.966034489,NULL,NULL);
INSERT INTO "samples" VALUES(1,118,1180.0,0.0,3.966687205,NULL,NULL);
INSERT INTO "samples" VALUES(1,119,1190.0,2.5,4.076256763,NULL,NULL);
INSERT INTO "samples" VALUES(1,120,1200.0,2.5,4.090683202,NULL,NULL);
INSERT INTO "samples" VALUES(1,121,1210.0,0.0,3.990982842,NULL,NULL);
INSERT INTO "samples" VALUES(1,122,1220.0,0.0,3.982996558,NULL,NULL);
INSERT INTO "samples" VALUES(1,123,1230.0,0.0,3.979311397,NULL,NULL);
INSERT INTO "samples" VALUES(1,124,1240.0,0.0,3.979872069,NULL,NULL);
INSERT INTO "samples" VALUES(1,125,1250.0,0.0,3.978930922,NULL,NULL);
INSERT INTO "samples" VALUES(1,126,1260.0,0.0,3.978100377,NULL,NULL);
INSERT INTO "samples" VALUES(1,127,1270.0,0.0,3.979648469,NULL,NULL);
INSERT INTO "samples" VALUES(1,128,1280.0,0.0,3.978707612,NULL,NULL);
INSERT INTO "samples" VALUES(1,129,1290.0,0.0,3.978144071,NULL,NULL);
INSERT INTO "samples" VALUES(1,130,1300.0,0.0,3.978037473,NULL,NULL);
INSERT INTO "samples" VALUES(1,131,1310.0,0.0,3.97926316,NULL,NULL);
INSERT INTO "samples" VALUES(1,132,1320.0,0.0,3.979274597,NULL,NULL);
INSERT INTO "samples" VALUES(1,133,1330.0,-2.5,3.871405089,NULL,NULL);
INSERT INTO "samples" VALUES(1,134,1340.0,-2.5,3.855655827,NULL,NULL);
INSERT INTO "samples" VALUES(1,135,1350.0,-2.5,3.848072213,NULL,NULL);
INSERT INTO "samples" VALUES(1,136,1360.0,-2.5,3.841640409,NULL,NULL);
INSERT INTO "samples" VALUES(1,137,1370.0,-2.5,3.835303126,NULL,NULL);
INSERT INTO "samples" VALUES(1,138,1380.0,-2.5,3.826068921,NULL,NULL);
INSERT INTO "samples" VALUES(1,139,1390.0,-2.5,3.824200199,NULL,NULL);
INSERT INTO "samples" VALUES(1,140,1400.0,-2.5,3.818061004,NULL,NULL);
INSERT INTO "samples" VALUES(1,141,1410.0,-2.5,3.813084286,NULL,NULL);
INSERT INTO "samples" VALUES(1,142,1420.0,-2.5,3.808143456,NULL,NULL);
INSERT INTO "samples" VALUES(1,143,1430.0,-2.5,3.803425306,NULL,NULL);
INSERT INTO "samples" VALUES(1,144,1440.0,-2.5,3.798778419,NULL,NULL);
INSERT INTO "samples" VALUES(1,145,1450.0,-2.5,3.793651325,NULL,NULL);
INSERT INTO "samples" VALUES(1,146,1460.0,-2.5,3.787784195,NULL,NULL);
INSERT INTO "samples" VALUES(1,147,1470.0,-2.5,3.78536729,NULL,NULL);
INSERT INTO "samples" VALUES(1,148,1480.0,-2.5,3.78056882,NULL,NULL);
INSERT INTO "samples" VALUES(1,149,1490.0,-2.5,3.778446933,NULL,NULL);
INSERT INTO "samples" VALUES(1,150,1500.0,-2.5,3.773162636,NULL,NULL);
INSERT INTO "samples" VALUES(1,151,1510.0,-2.5,3.769703067,NULL,NULL);
INSERT INTO "samples" VALUES(1,152,1520.0,-2.5,3.765015419,NULL,NULL);
INSERT INTO "samples" VALUES(1,153,1530.0,-2.5,3.761671276,NULL,NULL);
INSERT INTO "samples" VALUES(1,154,1540.0,-2.5,3.758553336,NULL,NULL);
INSERT INTO "samples" VALUES(1,155,1550.0,-2.5,3.753523647,NULL,NULL);
INSERT INTO "samples" VALUES(1,156,1560.0,-2.5,3.751810522,NULL,NULL);
INSERT INTO "samples" VALUES(1,157,1570.0,-2.5,3.74795708,NULL,NULL);
INSERT INTO "samples" VALUES(1,158,1580.0,-2.5,3.743479421,NULL,NULL);
INSERT INTO "samples" VALUES(1,159,1590.0,-2.5,3.738914048,NULL,NULL);
INSERT INTO "samples" VALUES(1,160,1600.0,-2.5,3.738514385,NULL,NULL);
INSERT INTO "samples" VALUES(1,161,1610.0,-2.5,3.734431732,NULL,NULL);
INSERT INTO "samples" VALUES(1,162,1620.0,-2.5,3.730963479,NULL,NULL);
INSERT INTO "samples" VALUES(1,163,1630.0,0.0,3.836677074,NULL,NULL);
INSERT INTO "samples" VALUES(1,164,1640.0,0.0,3.849766187,NULL,NULL);
INSERT INTO "samples" VALUES(1,165,1650.0,0.0,3.853197413,NULL,NULL);
INSERT INTO "samples" VALUES(1,166,1660.0,0.0,3.856816345,NULL,NULL);
INSERT INTO "samples" VALUES(1,167,1670.0,0.0,3.858048069,NULL,NULL);
INSERT INTO "samples" VALUES(1,168,1680.0,0.0,3.863649373,NULL,NULL);
INSERT INTO "samples" VALUES(1,169,1690.0,0.0,3.865156449,NULL,NULL);
INSERT INTO "samples" VALUES(1,170,1700.0,0.0,3.867354593,NULL,NULL);
INSERT INTO "samples" VALUES(1,171,1710.0,0.0,3.868217537,NULL,NULL);
INSERT INTO "samples" VALUES(1,172,1720.0,0.0,3.870817463,NULL,NULL);
INSERT INTO "samples" VALUES(1,173,1730.0,0.0,3.87186408,NULL,NULL);
INSERT INTO "samples" VALUES(1,174,1740.0,0.0,3.873571268,NULL,NULL);
INSERT INTO "samples" VALUES(1,175,1750.0,0.0,3.874153684,NULL,NULL);
INSERT INTO "samples" VALUES(1,176,1760.0,0.0,3.874072017,NULL,NULL);
INSERT INTO "samples" VALUES(1,177,1770.0,0.0,3.877715639,NULL,NULL);
INSERT INTO "samples" VALUES(1,178,1780.0,0.0,3.875801484,NULL,NULL);
INSERT INTO "samples" VALUES(1,179,1790.0,0.0,3.878462241,NULL,NULL);
INSERT INTO "samples" VALUES(1,180,1800.0,0.0,3.879386172,NULL,NULL);
INSERT INTO "samples" VALUES(1,181,1810.0,0.0,3.87936531,NULL,NULL);
INSERT INTO "samples" VALUES(1,182,1820.0,0.0,3.881773407,NULL,NULL);
INSERT INTO "samples" VALUES(1,183,1830.0,0.0,3.881651932,NULL,NULL);
INSERT INTO "samples" VALUES(1,184,1840.0,0.0,3.882052044,NULL,NULL);
INSERT INTO "samples" VALUES(1,185,1850.0,0.0,3.883594501,NULL,NULL);
INSERT INTO "samples" VALUES(1,186,1860.0,0.0,3.883136993,NULL,NULL);
INSERT INTO "samples" VALUES(1,187,1870.0,0.0,3.885498376,NULL,NULL);
INSERT INTO "samples" VALUES(1,188,1880.0,0.0,3.884917032,NULL,NULL);
INSERT INTO "samples" VALUES(1,189,1890.0,0.0,3.884510949,NULL,NULL);
INSERT INTO "samples" VALUES(1,190,1900.0,0.0,3.883427166,NULL,NULL);
INSERT INTO "samples" VALUES(1,191,1910.0,0.0,3.884418951,NULL,NULL);
INSERT INTO "samples" VALUES(1,192,1920.0,0.0,3.887140402,NULL,NULL);
INSERT INTO "samples" VALUES(1,193,1930.0,0.0,3.8863037,NULL,NULL);
INSERT INTO "samples" VALUES(1,194,1940.0,0.0,3.886347866,NULL,NULL);
INSERT INTO "samples" VALUES(1,195,1950.0,0.0,3.888528807,NULL,NULL);
INSERT INTO "samples" VALUES(1,196,1960.0,0.0,3.885837117,NULL,NULL);
INSERT INTO "samples" VALUES(1,197,1970.0,0.0,3.886749592,NULL,NULL);
INSERT INTO "samples" VALUES(1,198,1980.0,0.0,3.887060918,NULL,NULL);
INSERT INTO "samples" VALUES(1,199,1990.0,0.0,3.888302246,NULL,NULL);
INSERT INTO "samples" VALUES(1,200,2000.0,0.0,3.887220193,NULL,NULL);
INSERT INTO "samples" VALUES(1,201,2010.0,0.0,3.887424711,NULL,NULL);
INSERT INTO "samples" VALUES(1,202,2020.0,0.0,3.886575036,NULL,NULL);
INSERT INTO "samples" VALUES(2,0,0.0,0.0,4.08312573,NULL,NULL);
INSERT INTO "samples" VALUES(2,1,10.0,0.0,4.082867895,NULL,NULL);
INSERT INTO "samples" VALUES(2,2,20.0,0.0,4.083640423,NULL,NULL);
INSERT INTO "samples" VALUES(2,3,30.0,0.0,4.0831049,NULL,NULL);
INSERT INTO "samples" VALUES(2,4,40.0,0.0,4.082464331,NULL,NULL);
INSERT INTO "samples" VALUES(2,5,50.0,0.0,4.083361595,NULL,NULL);
INSERT INTO "samples" VALUES(2,6,60.0,0.0,4.084304,NULL,NULL);
INSERT INTO "samples" VALUES(2,7,70.0,-4.0,3.909680181,NULL,NULL);
INSERT INTO "samples" VALUES(2,8,80.0,-4.0,3.884830273,NULL,NULL);
INSERT INTO "samples" VALUES(2,9,90.0,-4.0,3.870303039,NULL,NULL);
INSERT INTO "samples" VALUES(2,10,100.0,1.0,4.077722687,NULL,NULL);
INSERT INTO "samples" VALUES(2,11,110.0,1.0,4.097462227,NULL,NULL);
INSERT INTO "samples" VALUES(2,12,120.0,-2.0,3.972535412,NULL,NULL);
INSERT INTO "samples" VALUES(2,13,130.0,-2.0,3.962097038,NULL,NULL);
INSERT INTO "samples" VALUES(2,14,140.0,-2.0,3.954375829,NULL,NULL);
INSERT INTO "samples" VALUES(2,15,150.0,-2.0,3.949978376,NULL,NULL);
INSERT INTO "samples" VALUES(2,16,160.0,-2.0,3.945864545,NULL,NULL);
INSERT INTO "samples" VALUES(2,17,170.0,0.0,4.029161242,NULL,NULL);
INSERT INTO "samples" VALUES(2,18,180.0,0.0,4.037586609,NULL,NULL);
INSERT INTO "samples" VALUES(2,19,190.0,-4.0,3.867216333,NULL,NULL);
INSERT INTO "samples" VALUES(2,20,200.0,-4.0,3.844745209,NULL,NULL);
INSERT INTO "samples" VALUES(2,21,210.0,-4.0,3.833708455,NULL,NULL);
INSERT INTO "samples" VALUES(2,22,220.0,1.0,4.039612976,NULL,NULL);
INSERT INTO "samples" VALUES(2,23,230.0,1.0,4.060743356,NULL,NULL);
INSERT INTO "samples" VALUES(2,24,240.0,-2.0,3.939726321,NULL,NULL);
INSERT INTO "samples" VALUES(2,25,250.0,-2.0,3.927284665,NULL,NULL);
INSERT INTO "samples" VALUES(2,26,260.0,-2.0,3.920594281,NULL,NULL);
INSERT INTO "samples" VALUES(2,27,270.0,-2.0,3.916281109,NULL,NULL);
INSERT INTO "samples" VALUES(2,28,280.0,-2.0,3.913159681,NULL,NULL);
INSERT INTO "samples" VALUES(2,29,290.0,0.0,3.997538196,NULL,NULL);
INSERT INTO "samples" VALUES(2,30,300.0,0.0,4.004587149,NULL,NULL);
INSERT INTO "samples" VALUES(2,31,310.0,-4.0,3.834980542,NULL,NULL);
INSERT INTO "samples" VALUES(2,32,320.0,-4.0,3.81428176,NULL,NULL);
INSERT INTO "samples" VALUES(2,33,330.0,-4.0,3.802962078,NULL,NULL);
INSERT INTO "samples" VALUES(2,34,340.0,1.0,4.010973795,NULL,NULL);
INSERT INTO "samples" VALUES(2,35,350.0,1.0,4.031596606,NULL,NULL);
INSERT INTO "samples" VALUES(2,36,360.0,-2.0,3.909400632,NULL,NULL);
INSERT INTO "samples" VALUES(2,37,370.0,-2.0,3.898646682,NULL,NULL);
INSERT INTO "samples" VALUES(2,38,380.0,-2.0,3.894035492,NULL,NULL);
INSERT INTO "samples" VALUES(2,39,390.0,-2.0,3.890914232,NULL,NULL);
INSERT INTO "samples" VALUES(2,40,400.0,-2.0,3.884858582,NULL,NULL);
INSERT INTO "samples" VALUES(2,41,410.0,0.0,3.971564609,NULL,NULL);
INSERT INTO "samples" VALUES(2,42,420.0,0.0,3.979889186,NULL,NULL);
INSERT INTO "samples" VALUES(2,43,430.0,-4.0,3.809173591,NULL,NULL);
INSERT INTO "samples" VALUES(2,44,440.0,-4.0,3.78814829,NULL,NULL);
INSERT INTO "samples" VALUES(2,45,450.0,-4.0,3.775775972,NULL,NULL);
INSERT INTO "samples" VALUES(2,46,460.0,1.0,3.986024241,NULL,NULL);
INSERT INTO "samples" VALUES(2,47,470.0,1.0,4.007134745,NULL,NULL);
INSERT INTO "samples" VALUES(2,48,480.0,-2.0,3.885948692,NULL,NULL);
INSERT INTO "samples" VALUES(2,49,490.0,-2.0,3.874332965,NULL,NULL);
INSERT INTO "samples" VALUES(2,50,500.0,-2.0,3.867989892,NULL,NULL);
INSERT INTO "samples" VALUES(2,51,510.0,-2.0,3.862724127,NULL,NULL);
INSERT INTO "samples" VALUES(2,52,520.0,-2.0,3.86074741,NULL,NULL);
INSERT INTO "samples" VALUES(2,53,530.0,0.0,3.945426888,NULL,NULL);
INSERT INTO "samples" VALUES(2,54,540.0,0.0,3.952053352,NULL,NULL);
INSERT INTO "samples" VALUES(2,55,550.0,-4.0,3.783717448,NULL,NULL);
INSERT INTO "samples" VALUES(2,56,560.0,-4.0,3.763369599,NULL,NULL);
INSERT INTO "samples" VALUES(2,57,570.0,-4.0,3.75196237,NULL,NULL);
INSERT INTO "samples" VALUES(2,58,580.0,1.0,3.958600093,NULL,NULL);
INSERT INTO "samples" VALUES(2,59,590.0,1.0,3.979767825,NULL,NULL);
INSERT INTO "samples" VALUES(2,60,600.0,-2.0,3.85904301,NULL,NULL);
INSERT INTO "samples" VALUES(2,61,610.0,-2.0,3.847253981,NULL,NULL);
INSERT INTO "samples" VALUES(2,62,620.0,-2.0,3.844847823,NULL,NULL);
INSERT INTO "samples" VALUES(2,63,630.0,-2.0,3.838979271,NULL,NULL);
INSERT INTO "samples" VALUES(2,64,640.0,-2.0,3.836687391,NULL,NULL);
INSERT INTO "samples" VALUES(2,65,650.0,0.0,3.920149856,NULL,NULL);
INSERT INTO "samples" VALUES(2,66,660.0,0.0,3.930592145,NULL,NULL);
INSERT INTO "samples" VALUES(2,67,670.0,-4.0,3.760395533,NULL,NULL);
INSERT INTO "samples" VALUES(2,68,680.0,-4.0,3.739409693,NULL,NULL);
INSERT INTO "samples" VALUES(2,69,690.0,-4.0,3.724981222,NULL,NULL);
INSERT INTO "samples" VALUES(2,70,700.0,1.0,3.935760568,NULL,NULL);
INSERT INTO "samples" VALUES(2,71,710.0,1.0,3.957041807,NULL,NULL);
INSERT INTO "samples" VALUES(2,72,720.0,-2.0,3.836459185,NULL,NULL);
INSERT INTO "samples" VALUES(2,73,730.0,-2.0,3.823827434,NULL,NULL);
INSERT INTO "samples" VALUES(2,74,740.0,-2.0,3.820996514,NULL,NULL);
INSERT INTO "samples" VALUES(2,75,750.0,-2.0,3.8142641,NULL,NULL);
INSERT INTO "samples" VALUES(2,76,760.0,-2.0,3.811848451,NULL,NULL);
INSERT INTO "samples" VALUES(2,77,770.0,0.0,3.897506609,NULL,NULL);
INSERT INTO "samples" VALUES(2,78,780.0,0.0,3.905231504,NULL,NULL);
INSERT INTO "samples" VALUES(2,79,790.0,-4.0,3.737320397,NULL,NULL);
INSERT INTO "samples" VALUES(2,80,800.0,-4.0,3.715275964,NULL,NULL);
INSERT INTO "samples" VALUES(2,81,810.0,-4.0,3.702930193,NULL,NULL);
INSERT INTO "samples" VALUES(2,82,820.0,1.0,3.911702446,NULL,NULL);
INSERT INTO "samples" VALUES(2,83,830.0,1.0,3.93163065,NULL,NULL);
INSERT INTO "samples" VALUES(2,84,840.0,-2.0,3.810577306,NULL,NULL);
INSERT INTO "samples" VALUES(2,85,850.0,-2.0,3.801511086,NULL,NULL);
INSERT INTO "samples" VALUES(2,86,860.0,-2.0,3.796226099,NULL,NULL);
INSERT INTO "samples" VALUES(2,87,870.0,-2.0,3.793384178,NULL,NULL);
INSERT INTO "samples" VALUES(2,88,880.0,-2.0,3.788294719,NULL,NULL);
INSERT INTO "samples" VALUES(2,89,890.0,0.0,3.874804269,NULL,NULL);
INSERT INTO "samples" VALUES(2,90,900.0,0.0,3.881442582,NULL,NULL);
INSERT INTO "samples" VALUES(2,91,910.0,-4.0,3.713502796,NULL,NULL);
INSERT INTO "samples" VALUES(2,92,920.0,-4.0,3.691327617,NULL,NULL);
INSERT INTO "samples" VALUES(2,93,930.0,-4.0,3.679563172,NULL,NULL);
INSERT INTO "samples" VALUES(2,94,940.0,1.0,3.889053054,NULL,NULL);
INSERT INTO "samples" VALUES(2,95,950.0,1.0,3.910464276,NULL,NULL);
INSERT INTO "samples" VALUES(2,96,960.0,-2.0,3.788759028,NULL,NULL);
INSERT INTO "samples" VALUES(2,97,970.0,-2.0,3.777069994,NULL,NULL);
INSERT INTO "samples" VALUES(2,98,980.0,-2.0,3.771110202,NULL,NULL);
INSERT INTO "samples" VALUES(2,99,990.0,-2.0,3.767526068,NULL,NULL);
INSERT INTO "samples" VALUES(2,100,1000.0,-2.0,3.766421308,NULL,NULL);
INSERT INTO "samples" VALUES(2,101,1010.0,0.0,3.850975742,NULL,NULL);
INSERT INTO "samples" VALUES(2,102,1020.0,0.0,3.858437982,NULL,NULL);
INSERT INTO "samples" VALUES(3,0,0.0,0.0,4.08312573,NULL,NULL);
INSERT INTO "samples" VALUES(3,1,10.0,0.0,4.082867895,NULL,NULL);
INSERT INTO "samples" VALUES(3,2,20.0,0.0,4.083640423,NULL,NULL);
INSERT INTO "samples" VALUES(3,3,30.0,0.0,4.0831049,NULL,NULL);
INSERT INTO "samples" VALUES(3,4,40.0,0.0,4.082464331,NULL,NULL);
INSERT INTO "samples" VALUES(3,5,50.0,0.0,4.083361595,NULL,NULL);
INSERT INTO "samples" VALUES(3,6,60.0,0.0,4.084304,NULL,NULL);
INSERT INTO "samples" VALUES(3,7,70.0,-4.0,3.909680181,NULL,NULL);
INSERT INTO "samples" VALUES(3,8,80.0,-4.0,3.884830273,NULL,NULL);
INSERT INTO "samples" VALUES(3,9,90.0,-4.0,3.870303039,NULL,NULL);
INSERT INTO "samples" VALUES(3,10,100.0,1.0,4.077722687,NULL,NULL);
INSERT INTO "samples" VALUES(3,11,110.0,1.0,4.097462227,NULL,NULL);
INSERT INTO "samples" VALUES(3,12,120.0,-2.0,3.972535412,NULL,NULL);
INSERT INTO "samples" VALUES(3,13,130.0,-2.0,3.962097038,NULL,NULL);
INSERT INTO "samples" VALUES(3,14,140.0,-2.0,3.954375829,NULL,NULL);
INSERT INTO "samples" VALUES(3,15,150.0,-2.0,3.949978376,NULL,NULL);
INSERT INTO "samples" VALUES(3,16,160.0,-2.0,3.945864545,NULL,NULL);
INSERT INTO "samples" VALUES(3,17,170.0,0.0,4.029161242,NULL,NULL);
INSERT INTO "samples" VALUES(3,18,180.0,0.0,4.037586609,NULL,NULL);
INSERT INTO "samples" VALUES(3,19,190.0,-4.0,3.867216333,NULL,NULL);
INSERT INTO "samples" VALUES(3,20,200.0,-4.0,3.844745209,NULL,NULL);
INSERT INTO "samples" VALUES(3,21,210.0,-4.0,3.833708455,NULL,NULL);
INSERT INTO "samples" VALUES(3,22,220.0,1.0,4.039612976,NULL,NULL);
INSERT INTO "samples" VALUES(3,23,230.0,1.0,4.060743356,NULL,NULL);
INSERT INTO "samples" VALUES(3,24,240.0,-2.0,3.939726321,NULL,NULL);
INSERT INTO "samples" VALUES(3,25,250.0,-2.0,3.927284665,NULL,NULL);
INSERT INTO "samples" VALUES(3,26,260.0,-2.0,3.920594281,NULL,NULL);
INSERT INTO "samples" VALUES(3,27,270.0,-2.0,3.916281109,NULL,NULL);
INSERT INTO "samples" VALUES(3,28,280.0,-2.0,3.913159681,NULL,NULL);
INSERT INTO "samples" VALUES(3,29,290.0,0.0,3.997538196,NULL,NULL);
INSERT INTO "samples" VALUES(3,30,300.0,0.0,4.004587149,NULL,NULL);
INSERT INTO "samples" VALUES(3,31,310.0,-4.0,3.834980542,NULL,NULL);
INSERT INTO "samples" VALUES(3,32,320.0,-4.0,3.81428176,NULL,NULL);
INSERT INTO "samples" VALUES(3,33,330.0,-4.0,3.802962078,NULL,NULL);
INSERT INTO "samples" VALUES(3,34,340.0,1.0,4.010973795,NULL,NULL);
INSERT INTO "samples" VALUES(3,35,350.0,1.0,4.031596606,NULL,NULL);
INSERT INTO "samples" VALUES(3,36,360.0,-2.0,3.909400632,NULL,NULL);
INSERT INTO "samples" VALUES(3,37,370.0,-2.0,3.898646682,NULL,NULL);
INSERT INTO "samples" VALUES(3,38,380.0,-2.0,3.894035492,NULL,NULL);
INSERT INTO "samples" VALUES(3,39,390.0,-2.0,3.890914232,NULL,NULL);
INSERT INTO "samples" VALUES(3,40,400.0,-2.0,3.884858582,NULL,NULL);
INSERT INTO "samples" VALUES(3,41,410.0,0.0,3.971564609,NULL,NULL);
INSERT INTO "samples" VALUES(3,42,420.0,0.0,3.979889186,NULL,NULL);
INSERT INTO "samples" VALUES(3,43,430.0,-4.0,3.809173591,NULL,NULL);
INSERT INTO "samples" VALUES(3,44,440.0,-4.0,3.78814829,NULL,NULL);
INSERT INTO "samples" VALUES(3,45,450.0,-4.0,3.775775972,NULL,NULL);
INSERT INTO "samples" VALUES(3,46,460.0,1.0,3.986024241,NULL,NULL);
INSERT INTO "samples" VALUES(3,47,470.0,1.0,4.007134745,NULL,NULL);
INSERT INTO "samples" VALUES(3,48,480.0,-2.0,3.885948692,NULL,NULL);
INSERT INTO "samples" VALUES(3,49,490.0,-2.0,3.874332965,NULL,NULL);
INSERT INTO "samples" VALUES(3,50,500.0,-2.0,3.867989892,NULL,NULL);
INSERT INTO "samples" VALUES(3,51,510.0,-2.0,3.862724127,NULL,NULL);
INSERT INTO "samples" VALUES(3,52,520.0,-2.0,3.86074741,NULL,NULL);
INSERT INTO "samples" VALUES(3,53,530.0,0.0,3.945426888,NULL,NULL);
INSERT INTO "samples" VALUES(3,54,540.0,0.0,3.952053352,NULL,NULL);
INSERT INTO "samples" VALUES(3,55,550.0,-4.0,3.783717448,NULL,NULL);
INSERT INTO "samples" VALUES(3,56,560.0,-4.0,3.763369599,NULL,NULL);
INSERT INTO "samples" VALUES(3,57,570.0,-4.0,3.75196237,NULL,NULL);
INSERT INTO "samples" VALUES(3,58,580.0,1.0,3.958600093,NULL,NULL);
INSERT INTO "samples" VALUES(3,59,590.0,1.0,3.979767825,NULL,NULL);
INSERT INTO "samples" VALUES(3,60,600.0,-2.0,3.85904301,NULL,NULL);
INSERT INTO "samples" VALUES(3,61,610.0,-2.0,3.847253981,NULL,NULL);
INSERT INTO "samples" VALUES(3,62,620.0,-2.0,3.844847823,NULL,NULL);
INSERT INTO "samples" VALUES(3,63,630.0,-2.0,3.838979271,NULL,NULL);
INSERT INTO "samples" VALUES(3,64,640.0,-2.0,3.836687391,NULL,NULL);
INSERT INTO "samples" VALUES(3,65,650.0,0.0,3.920149856,NULL,NULL);
INSERT INTO "samples" VALUES(3,66,660.0,0.0,3.930592145,NULL,NULL);
INSERT INTO "samples" VALUES(3,67,670.0,-4.0,3.760395533,NULL,NULL);
INSERT INTO "samples" VALUES(3,68,680.0,-4.0,3.739409693,NULL,NULL);
INSERT INTO "samples" VALUES(3,69,690.0,-4.0,3.724981222,NULL,NULL);
INSERT INTO "samples" VALUES(3,70,700.0,1.0,3.935760568,NULL,NULL);
INSERT INTO "samples" VALUES(3,71,710.0,1.0,3.957041807,NULL,NULL);
INSERT INTO "samples" VALUES(3,72,720.0,-2.0,3.836459185,NULL,NULL);
INSERT INTO "samples" VALUES(3,73,730.0,-2.0,3.823827434,NULL,NULL);
INSERT INTO "samples" VALUES(3,74,740.0,-2.0,3.820996514,NULL,NULL);
INSERT INTO "samples" VALUES(3,75,750.0,-2.0,3.8142641,NULL,NULL);
INSERT INTO "samples" VALUES(3,76,760.0,-2.0,3.811848451,NULL,NULL);
INSERT INTO "samples" VALUES(3,77,770.0,0.0,3.897506609,NULL,NULL);
INSERT INTO "samples" VALUES(3,78,780.0,0.0,3.905231504,NULL,NULL);
INSERT INTO "samples" VALUES(3,79,790.0,-4.0,3.737320397,NULL,NULL);
INSERT INTO "samples" VALUES(3,80,800.0,-4.0,3.715275964,NULL,NULL);
INSERT INTO "samples" VALUES(3,81,810.0,-4.0,3.702930193,NULL,NULL);
INSERT INTO "samples" VALUES(3,82,820.0,1.0,3.911702446,NULL,NULL);
INSERT INTO "samples" VALUES(3,83,830.0,1.0,3.93163065,NULL,NULL);
INSERT INTO "samples" VALUES(3,84,840.0,-2.0,3.810577306,NULL,NULL);
INSERT INTO "samples" VALUES(3,85,850.0,-2.0,3.801511086,NULL,NULL);
INSERT INTO "samples" VALUES(3,86,860.0,-2.0,3.796226099,NULL,NULL);
INSERT INTO "samples" VALUES(3,87,870.0,-2.0,3.793384178,NULL,NULL);
INSERT INTO "samples" VALUES(3,88,880.0,-2.0,3.788294719,NULL,NULL);
INSERT INTO "samples" VALUES(3,89,890.0,0.0,3.874804269,NULL,NULL);
INSERT INTO "samples" VALUES(3,90,900.0,0.0,3.881442582,NULL,NULL);
INSERT INTO "samples" VALUES(3,91,910.0,-4.0,3.713502796,NULL,NULL);
INSERT INTO "samples" VALUES(3,92,920.0,-4.0,3.691327617,NULL,NULL);
INSERT INTO "samples" VALUES(3,93,930.0,-4.0,3.679563172,NULL,NULL);
INSERT INTO "samples" VALUES(3,94,940.0,1.0,3.889053054,NULL,NULL);
INSERT INTO "samples" VALUES(3,95,950.0,1.0,3.910464276,NULL,NULL);
INSERT INTO "samples" VALUES(3,96,960.0,-2.0,3.788759028,NULL,NULL);
INSERT INTO "samples" VALUES(3,97,970.0,-2.0,3.777069994,NULL,NULL);
INSERT INTO "samples" VALUES(3,98,980.0,-2.0,3.771110202,NULL,NULL);
INSERT INTO "samples" VALUES(3,99,990.0,-2.0,3.767526068,NULL,NULL);
INSERT INTO "samples" VALUES(3,100,1000.0,-2.0,3.766421308,NULL,NULL);
INSERT INTO "samples" VALUES(3,101,1010.0,0.0,3.850975742,NULL,NULL);
INSERT INTO "samples" VALUES(3,102,1020.0,0.0,3.858437982,NULL,NULL);
INSERT INTO "samples" VALUES(4,0,0.0,0.0,4.02814793726011632912e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,1,1.0,-1.08019814979778878689e+01,3.60003921223880407609e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,2,2.0,-1.08220690403500281458e+01,3.59335694655953030718e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,3,3.0,-1.08420264557681065296e+01,3.58674248957019603523e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,4,4.0,-1.08618554305959040822e+01,3.58019467392597867672e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,5,5.0,-1.08815576453739435434e+01,3.57371235153048205646e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,6,6.0,-1.0901134774509763758e+01,3.56729439320828234372e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,7,7.0,-1.09205884859806463533e+01,3.56093968838320362735e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,8,8.0,-1.0939920441048574418e+01,3.55464714476221876893e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,9,9.0,-1.09591322939871478321e+01,3.54841568802487206113e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,10,10.0,-1.09782256918202421043e+01,3.54224426151810689589e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,11,11.0,-1.09972022740721833146e+01,3.53613182595642561167e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,12,12.0,-1.10160636725291531949e+01,3.53007735912725362226e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,13,13.0,-1.1034811511011650253e+01,3.52407985560142655856e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,14,14.0,-11.0534474051577,3.51813832644870672083e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,15,15.0,-1.10719729622166447309e+01,3.51225179895822492426e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,16,16.0,-1.10903897808532381219e+01,3.5064193163637717987e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,17,17.0,-1.11086994509618026678e+01,3.50063993757384,NULL,NULL);
INSERT INTO "samples" VALUES(4,18,18.0,-1.11269035534902460682e+01,3.4949127369063250903e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,19,19.0,-1.11450036602737014848e+01,3.4892368038278149811e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,20,20.0,-1.11630013338775384572e+01,3.48361124269737265635e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,21,21.0,-1.11808981274495380377e+01,3.47803517251472893434e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,22,22.0,-1.1196756373341788304e+01,3.4731091443761190618e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,23,23.0,-1.12123222603614163266e+01,3.46828748258856967012e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,24,24.0,-1.12277702831431831493e+01,3.4635155479985795246e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,25,25.0,-1.12431020024332859461e+01,3.45879250541166793908e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,26,26.0,-1.12583189678320980673e+01,3.45411753328371062821e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,27,27.0,-1.12734227176565386945e+01,3.44948982349401855884e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,28,28.0,-1.1288414778823515405e+01,3.44490858112180386996e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,29,29.0,-1.13032966667369301201e+01,3.44037302422663371359e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,30,30.0,-11.3180698851829,3.43588238363263132058e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,31,31.0,-1.13327359262329601112e+01,3.43143590271633325272e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,32,32.0,-1.13472184197284047262e+01,3.42705634949190374172e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,33,33.0,-1.13591612862825765974e+01,3.42345318929079578396e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,34,34.0,-1.13709806639689912086e+01,3.41989473737914062567e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,35,35.0,-1.13826781270437287223e+01,3.4163802662093147866e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,36,36.0,-1.13942552362645876939e+01,3.41290906002339777813e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,37,37.0,-1.14057135389359682871e+01,3.40948041465572115882e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,38,38.0,-1.14170545688693891861e+01,3.40609363734221393116e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,39,39.0,-1.14282798462763146574e+01,3.40274804653588702763e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,40,40.0,-1.14393908777248256571e+01,3.39944297172319220834e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,41,41.0,-1.14503891560886685854e+01,3.39617775324401938163e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,42,42.0,-1.14614397201470552545e+01,3.39290332278387740672e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,43,43.0,-1.14744956265900306387e+01,3.38904281044961086521e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,44,44.0,-1.14874604861009501635e+01,3.38521790352663698442e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,45,45.0,-1.15003356241609395733e+01,3.38142800098251505858e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,46,46.0,-11.5131223538548,3.37767251154920877809e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,47,47.0,-1.15258219757194773085e+01,3.37395085356782686858e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,48,48.0,-1.1538435777771415047e+01,3.37026245482924924345e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,49,49.0,-1.15509650354678630181e+01,3.3666067524201914729e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,50,50.0,-1.15634110117614703479e+01,3.36298319256837618951e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,51,51.0,-1.15757749571186856489e+01,3.35939123049185628389e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,52,52.0,-1.15882823355025745828e+01,3.35576539667403439537e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,53,53.0,-1.16015269770920301792e+01,3.35193435655760518798e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,54,54.0,-1.1614701740872355629e+01,3.34813219704632381024e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,55,55.0,-1.16278078022332511667e+01,3.34435841334353334275e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,56,56.0,-1.16408463249526139549e+01,3.3406125088162323955e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,57,57.0,-1.16538184611745414547e+01,3.33689399486228754909e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,58,58.0,-1.16667253514595454784e+01,3.33320239077719371323e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,59,59.0,-1.16795681248421434617e+01,3.32953722362288084823e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,60,60.0,-1.16923478988829838694e+01,3.32589802809902224112e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,61,61.0,-1.17050657797123367485e+01,3.32228434641693626261e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,62,62.0,-1.17180017048279907501e+01,3.3186167558059680438e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,63,63.0,-1.17311997456676113675e+01,3.31488318646500657038e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,64,64.0,-1.1744344127378555598e+01,3.31117313694046178085e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,65,65.0,-1.17574359052885615286e+01,3.30748618066591237862e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,66,66.0,-1.17704761240985735783e+01,3.30382189791695690672e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,67,67.0,-1.17834658179070110865e+01,3.30017987569905812961e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,68,68.0,-1.17964060102846968192e+01,3.29655970763537276013e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,69,69.0,-11.8092977143514,3.2929609938564441407e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,70,70.0,-1.18221419328539045778e+01,3.28938334089172901286e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,71,71.0,-1.18349396582542798483e+01,3.2858263615625742382e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,72,72.0,-1.18477447221852756338e+01,3.28227503346130156103e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,73,73.0,-1.1860517212677855525e+01,3.278740378282237522e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,74,74.0,-1.18732466609027298432e+01,3.27522520088854207642e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,75,75.0,-1.18859340188906017489e+01,3.27172913845259749621e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,76,76.0,-1.18985802288487310109e+01,3.26825183392422324857e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,77,77.0,-1.19111862232418967981e+01,3.26479293593445429877e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,78,78.0,-1.19237529248800928623e+01,3.2613520987006996421e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,79,79.0,-1.1936281247007105577e+01,3.25792898193345648039e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,80,80.0,-1.1948772093389875337e+01,3.25452325074457959885e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,81,81.0,-1.19611802394415267514e+01,3.2511471112496876934e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,82,82.0,-1.19734306371866310318e+01,3.24782075788191892939e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,83,83.0,-1.19856448544238514131e+01,3.24451099812697574265e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,84,84.0,-1.19978237576340642791e+01,3.24121751728217022403e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,85,85.0,-1.2009968204167890349e+01,3.23794000562801098652e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,86,86.0,-1.20220790423091763445e+01,3.2346781583461767795e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,87,87.0,-1.20341571113829317598e+01,3.23143167543713705214e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,88,88.0,-1.20462032418486906235e+01,3.2282002616397,NULL,NULL);
INSERT INTO "samples" VALUES(4,89,89.0,-1.20582182553941894551e+01,3.22498362635188851044e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,90,90.0,-1.20702029650293063411e+01,3.22178148355311932959e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,91,91.0,-12.0820157338793,3.218631497792808549e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,92,92.0,-1.20937678648011246449e+01,3.21550378761468769184e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,93,93.0,-1.21054907145149694971e+01,3.21238992041168236468e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,94,94.0,-1.21171850616556202599e+01,3.20928962720577315437e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,95,95.0,-1.21288516765420979477e+01,3.2062026432487029659e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,96,96.0,-1.21404913212404803597e+01,3.20312870795260629108e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,97,97.0,-1.21521047496737555349e+01,3.20006756481995369156e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,98,98.0,-1.21636927077164855857e+01,3.19701896137522556529e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,99,99.0,-1.21752559332892538177e+01,3.19398264909771656405e+00,NULL,NULL);
INSERT INTO "samples" VALUES(4,100,100.0,-1.21834659195752550433e+01,3.19183036033697309363e+00,NULL,NULL);
INSERT INTO "samples" VALUES(5,0,0.0,-8.789337e-08,3.675021,25.0,0.0);
INSERT INTO "samples" VALUES(5,1,9.99999999999999777955e-02,-3.000147,3.618881,25.0,-8.33374166666666559011e-05);
INSERT INTO "samples" VALUES(5,2,1.99999999999999955591e-01,-2.999909,3.617045,25.0,-1.66668222222222201997e-04);
INSERT INTO "samples" VALUES(5,3,3.00000000000000044408e-01,-2.999952,3.615419,25.0,-2.50000222222222291158e-04);
INSERT INTO "samples" VALUES(5,4,0.4,-2.999909,3.61401,25.0,-3.33331027777777823706e-04);
INSERT INTO "samples" VALUES(5,5,0.5,-3.000016,3.61262,25.0,-4.16664805555555604194e-04);
INSERT INTO "samples" VALUES(5,6,0.625,-2.999841,3.611072,25.0,-5.20825951388888936342e-04);
INSERT INTO "samples" VALUES(5,7,0.78125,-3.000024,3.60959,25.0,-6.51035326388888901244e-04);
INSERT INTO "samples" VALUES(5,8,0.9765625,-2.999974,3.607786,25.0,-8.13794332465277809804e-04);
INSERT INTO "samples" VALUES(5,9,1.220703125,-2.999901,3.606173,25.0,-1.01723813943142360818e-03);
INSERT INTO "samples" VALUES(5,10,1.52587890625,-3.000076,3.604467,25.0,-1.27155773307291658849e-03);
INSERT INTO "samples" VALUES(5,11,1.90734863281249977795e+00,-3.000129,3.60274,25.0,-1.58946284120686830501e-03);
INSERT INTO "samples" VALUES(5,12,2.384185791015625e+00,-3.000111,3.601112,25.0,-1.98684184218851731668e-03);
INSERT INTO "samples" VALUES(5,13,2.98023223876953125e+00,-2.999943,3.599606,25.0,-2.48353777791468326163e-03);
INSERT INTO "samples" VALUES(5,14,3.7252902984619140625e+00,-2.999953,3.598017,25.0,-3.10440976717811165097e-03);
INSERT INTO "samples" VALUES(5,15,4.65661287307739257812e+00,-3.000074,3.596318,25.0,-3.88053105654393316187e-03);
INSERT INTO "samples" VALUES(5,16,5.0,-3.000135,3.595689,25.0,-4.16669987266336545178e-03);
INSERT INTO "samples" VALUES(6,0,0.0,0.0,4.164615584,NULL,NULL);
INSERT INTO "samples" VALUES(6,1,10.0,0.0,4.165091618,NULL,NULL);
INSERT INTO "samples" VALUES(6,2,20.0,0.0,4.164600437,NULL,NULL);
INSERT INTO "samples" VALUES(6,3,30.0,0.0,4.162966843,NULL,NULL);
INSERT INTO "samples" VALUES(6,4,40.0,0.0,4.165175356,NULL,NULL);
INSERT INTO "samples" VALUES(6,5,50.0,0.0,4.164716375,NULL,NULL);
INSERT INTO "samples" VALUES(6,6,60.0,0.0,4.163733047,NULL,NULL);
INSERT INTO "samples" VALUES(6,7,70.0,-5.0,3.946786012,NULL,NULL);
INSERT INTO "samples" VALUES(6,8,80.0,-5.0,3.917342823,NULL,NULL);
INSERT INTO "samples" VALUES(6,9,90.0,0.0,4.117619444,NULL,NULL);
INSERT INTO "samples" VALUES(6,10,100.0,0.0,4.132556056,NULL,NULL);
INSERT INTO "samples" VALUES(6,11,110.0,0.0,4.138145355,NULL,NULL);
INSERT INTO "samples" VALUES(6,12,120.0,0.0,4.13897332,NULL,NULL);
INSERT INTO "samples" VALUES(6,13,130.0,0.0,4.140757346,NULL,NULL);
INSERT INTO "samples" VALUES(6,14,140.0,0.0,4.141342154,NULL,NULL);
INSERT INTO "samples" VALUES(6,15,150.0,0.0,4.143194782,NULL,NULL);
INSERT INTO "samples" VALUES(6,16,160.0,0.0,4.143328409,NULL,NULL);
INSERT INTO "samples" VALUES(6,17,170.0,0.0,4.143628662,NULL,NULL);
INSERT INTO "samples" VALUES(6,18,180.0,0.0,4.143719662,NULL,NULL);
INSERT INTO "samples" VALUES(6,19,190.0,0.0,4.144778015,NULL,NULL);
INSERT INTO "samples" VALUES(6,20,200.0,0.0,4.145534203,NULL,NULL);
INSERT INTO "samples" VALUES(6,21,210.0,2.5,4.254723011,NULL,NULL);
INSERT INTO "samples" VALUES(6,22,220.0,2.5,4.271323772,NULL,NULL);
INSERT INTO "samples" VALUES(6,23,230.0,0.0,4.17124514,NULL,NULL);
INSERT INTO "samples" VALUES(6,24,240.0,0.0,4.160277767,NULL,NULL);
INSERT INTO "samples" VALUES(6,25,250.0,0.0,4.158887969,NULL,NULL);
INSERT INTO "samples" VALUES(6,26,260.0,0.0,4.15984433,NULL,NULL);
INSERT INTO "samples" VALUES(6,27,270.0,0.0,4.159265555,NULL,NULL);
INSERT INTO "samples" VALUES(6,28,280.0,0.0,4.159701365,NULL,NULL);
INSERT INTO "samples" VALUES(6,29,290.0,0.0,4.159551051,NULL,NULL);
INSERT INTO "samples" VALUES(6,30,300.0,0.0,4.161318493,NULL,NULL);
INSERT INTO "samples" VALUES(6,31,310.0,0.0,4.157968665,NULL,NULL);
INSERT INTO "samples" VALUES(6,32,320.0,0.0,4.15859341,NULL,NULL);
INSERT INTO "samples" VALUES(6,33,330.0,0.0,4.160913088,NULL,NULL);
INSERT INTO "samples" VALUES(6,34,340.0,0.0,4.159424429,NULL,NULL);
INSERT INTO "samples" VALUES(6,35,350.0,-2.5,4.050330011,NULL,NULL);
INSERT INTO "samples" VALUES(6,36,360.0,-2.5,4.034463579,NULL,NULL);
INSERT INTO "samples" VALUES(6,37,370.0,-2.5,4.024414602,NULL,NULL);
INSERT INTO "samples" VALUES(6,38,380.0,-2.5,4.019163231,NULL,NULL);
INSERT INTO "samples" VALUES(6,39,390.0,-2.5,4.012745703,NULL,NULL);
INSERT INTO "samples" VALUES(6,40,400.0,-2.5,4.005417433,NULL,NULL);
INSERT INTO "samples" VALUES(6,41,410.0,-2.5,4.000226349,NULL,NULL);
INSERT INTO "samples" VALUES(6,42,420.0,-2.5,3.995315515,NULL,NULL);
INSERT INTO "samples" VALUES(6,43,430.0,-2.5,3.989110618,NULL,NULL);
INSERT INTO "samples" VALUES(6,44,440.0,-2.5,3.984798014,NULL,NULL);
INSERT INTO "samples" VALUES(6,45,450.0,-2.5,3.979991765,NULL,NULL);
INSERT INTO "samples" VALUES(6,46,460.0,-2.5,3.975078444,NULL,NULL);
INSERT INTO "samples" VALUES(6,47,470.0,-2.5,3.969818324,NULL,NULL);
INSERT INTO "samples" VALUES(6,48,480.0,-2.5,3.966324852,NULL,NULL);
INSERT INTO "samples" VALUES(6,49,490.0,-2.5,3.962143885,NULL,NULL);
INSERT INTO "samples" VALUES(6,50,500.0,-2.5,3.957201469,NULL,NULL);
INSERT INTO "samples" VALUES(6,51,510.0,-2.5,3.951788453,NULL,NULL);
INSERT INTO "samples" VALUES(6,52,520.0,-2.5,3.949155081,NULL,NULL);
INSERT INTO "samples" VALUES(6,53,530.0,-2.5,3.943822535,NULL,NULL);
INSERT INTO "samples" VALUES(6,54,540.0,-2.5,3.941181154,NULL,NULL);
INSERT INTO "samples" VALUES(6,55,550.0,-2.5,3.935279871,NULL,NULL);
INSERT INTO "samples" VALUES(6,56,560.0,-2.5,3.933382079,NULL,NULL);
INSERT INTO "samples" VALUES(6,57,570.0,-2.5,3.928624862,NULL,NULL);
INSERT INTO "samples" VALUES(6,58,580.0,-2.5,3.923630312,NULL,NULL);
INSERT INTO "samples" VALUES(6,59,590.0,-2.5,3.920851947,NULL,NULL);
INSERT INTO "samples" VALUES(6,60,600.0,-2.5,3.917555545,NULL,NULL);
INSERT INTO "samples" VALUES(6,61,610.0,-2.5,3.914155108,NULL,NULL);
INSERT INTO "samples" VALUES(6,62,620.0,-2.5,3.909323031,NULL,NULL);
INSERT INTO "samples" VALUES(6,63,630.0,-2.5,3.905659785,NULL,NULL);
INSERT INTO "samples" VALUES(6,64,640.0,-2.5,3.903464969,NULL,NULL);
INSERT INTO "samples" VALUES(6,65,650.0,0.0,4.008217336,NULL,NULL);
INSERT INTO "samples" VALUES(6,66,660.0,0.0,4.019955117,NULL,NULL);
INSERT INTO "samples" VALUES(6,67,670.0,0.0,4.025775753,NULL,NULL);
INSERT INTO "samples" VALUES(6,68,680.0,0.0,4.026849148,NULL,NULL);
INSERT INTO "samples" VALUES(6,69,690.0,0.0,4.031556994,NULL,NULL);
INSERT INTO "samples" VALUES(6,70,700.0,0.0,4.03499346,NULL,NULL);
INSERT INTO "samples" VALUES(6,71,710.0,0.0,4.035707582,NULL,NULL);
INSERT INTO "samples" VALUES(6,72,720.0,0.0,4.037242411,NULL,NULL);
INSERT INTO "samples" VALUES(6,73,730.0,0.0,4.040687142,NULL,NULL);
INSERT INTO "samples" VALUES(6,74,740.0,0.0,4.041918797,NULL,NULL);
INSERT INTO "samples" VALUES(6,75,750.0,0.0,4.044153106,NULL,NULL);
INSERT INTO "samples" VALUES(6,76,760.0,0.0,4.044376538,NULL,NULL);
INSERT INTO "samples" VALUES(6,77,770.0,0.0,4.04458735,NULL,NULL);
INSERT INTO "samples" VALUES(6,78,780.0,0.0,4.047198834,NULL,NULL);
INSERT INTO "samples" VALUES(6,79,790.0,0.0,4.048003572,NULL,NULL);
INSERT INTO "samples" VALUES(6,80,800.0,0.0,4.050274086,NULL,NULL);
INSERT INTO "samples" VALUES(6,81,810.0,0.0,4.050657854,NULL,NULL);
INSERT INTO "samples" VALUES(6,82,820.0,0.0,4.049721637,NULL,NULL);
INSERT INTO "samples" VALUES(6,83,830.0,0.0,4.050974566,NULL,NULL);
INSERT INTO "samples" VALUES(6,84,840.0,0.0,4.053805419,NULL,NULL);
INSERT INTO "samples" VALUES(6,85,850.0,0.0,4.054293176,NULL,NULL);
INSERT INTO "samples" VALUES(6,86,860.0,0.0,4.053609638,NULL,NULL);
INSERT INTO "samples" VALUES(6,87,870.0,0.0,4.054834413,NULL,NULL);
INSERT INTO "samples" VALUES(6,88,880.0,0.0,4.055819795,NULL,NULL);
INSERT INTO "samples" VALUES(6,89,890.0,0.0,4.056338309,NULL,NULL);
INSERT INTO "samples" VALUES(6,90,900.0,0.0,4.057202198,NULL,NULL);
INSERT INTO "samples" VALUES(6,91,910.0,0.0,4.057002028,NULL,NULL);
INSERT INTO "samples" VALUES(6,92,920.0,0.0,4.057036752,NULL,NULL);
INSERT INTO "samples" VALUES(6,93,930.0,0.0,4.057227905,NULL,NULL);
INSERT INTO "samples" VALUES(6,94,940.0,0.0,4.058869271,NULL,NULL);
INSERT INTO "samples" VALUES(6,95,950.0,0.0,4.055863321,NULL,NULL);
INSERT INTO "samples" VALUES(6,96,960.0,0.0,4.058252128,NULL,NULL);
INSERT INTO "samples" VALUES(6,97,970.0,0.0,4.058678276,NULL,NULL);
INSERT INTO "samples" VALUES(6,98,980.0,0.0,4.057454071,NULL,NULL);
INSERT INTO "samples" VALUES(6,99,990.0,0.0,4.059427657,NULL,NULL);
INSERT INTO "samples" VALUES(6,100,1000.0,0.0,4.058641761,NULL,NULL);
INSERT INTO "samples" VALUES(6,101,1010.0,0.0,4.060337838,NULL,NULL);
INSERT INTO "samples" VALUES(6,102,1020.0,0.0,4.059517573,NULL,NULL);
INSERT INTO "samples" VALUES(6,103,1030.0,0.0,4.060466676,NULL,NULL);
INSERT INTO "samples" VALUES(6,104,1040.0,0.0,4.061158382,NULL,NULL);
INSERT INTO "samples" VALUES(7,0,0.0,0.0,4.164459053,NULL,NULL);
INSERT INTO "samples" VALUES(7,1,10.0,0.0,4.163747252,NULL,NULL);
INSERT INTO "samples" VALUES(7,2,20.0,0.0,4.163856936,NULL,NULL);
INSERT INTO "samples" VALUES(7,3,30.0,0.0,4.161828533,NULL,NULL);
INSERT INTO "samples" VALUES(7,4,40.0,0.0,4.166069707,NULL,NULL);
INSERT INTO "samples" VALUES(7,5,50.0,0.0,4.165414166,NULL,NULL);
INSERT INTO "samples" VALUES(7,6,60.0,0.0,4.163944577,NULL,NULL);
INSERT INTO "samples" VALUES(7,7,70.0,-5.0,3.9469787,NULL,NULL);
INSERT INTO "samples" VALUES(7,8,80.0,-5.0,3.917259462,NULL,NULL);
INSERT INTO "samples" VALUES(7,9,90.0,0.0,4.116771489,NULL,NULL);
INSERT INTO "samples" VALUES(7,10,100.0,0.0,4.133505201,NULL,NULL);
INSERT INTO "samples" VALUES(7,11,110.0,0.0,4.137288085,NULL,NULL);
INSERT INTO "samples" VALUES(7,12,120.0,0.0,4.13938095,NULL,NULL);
INSERT INTO "samples" VALUES(7,13,130.0,0.0,4.140128109,NULL,NULL);
INSERT INTO "samples" VALUES(7,14,140.0,0.0,4.142279231,NULL,NULL);
INSERT INTO "samples" VALUES(7,15,150.0,0.0,4.142496737,NULL,NULL);
INSERT INTO "samples" VALUES(7,16,160.0,0.0,4.143833976,NULL,NULL);
INSERT INTO "samples" VALUES(7,17,170.0,0.0,4.143313933,NULL,NULL);
INSERT INTO "samples" VALUES(7,18,180.0,0.0,4.144628398,NULL,NULL);
INSERT INTO "samples" VALUES(7,19,190.0,0.0,4.144142933,NULL,NULL);
INSERT INTO "samples" VALUES(7,20,200.0,0.0,4.146367526,NULL,NULL);
INSERT INTO "samples" VALUES(7,21,210.0,2.5,4.255186649,NULL,NULL);
INSERT INTO "samples" VALUES(7,22,220.0,2.5,4.27036028,NULL,NULL);
INSERT INTO "samples" VALUES(7,23,230.0,0.0,4.17064892,NULL,NULL);
INSERT INTO "samples" VALUES(7,24,240.0,0.0,4.161978172,NULL,NULL);
INSERT INTO "samples" VALUES(7,25,250.0,0.0,4.161560163,NULL,NULL);
INSERT INTO "samples" VALUES(7,26,260.0,0.0,4.162075805,NULL,NULL);
INSERT INTO "samples" VALUES(7,27,270.0,0.0,4.158049303,NULL,NULL);
INSERT INTO "samples" VALUES(7,28,280.0,0.0,4.157758311,NULL,NULL);
INSERT INTO "samples" VALUES(7,29,290.0,0.0,4.157828898,NULL,NULL);
INSERT INTO "samples" VALUES(7,30,300.0,0.0,4.160042113,NULL,NULL);
INSERT INTO "samples" VALUES(7,31,310.0,0.0,4.159209401,NULL,NULL);
INSERT INTO "samples" VALUES(7,32,320.0,0.0,4.160049358,NULL,NULL);
INSERT INTO "samples" VALUES(7,33,330.0,0.0,4.159592747,NULL,NULL);
INSERT INTO "samples" VALUES(7,34,340.0,0.0,4.158988298,NULL,NULL);
INSERT INTO "samples" VALUES(7,35,350.0,-2.5,4.049950986,NULL,NULL);
INSERT INTO "samples" VALUES(7,36,360.0,-2.5,4.034807825,NULL,NULL);
INSERT INTO "samples" VALUES(7,37,370.0,-2.5,4.026931138,NULL,NULL);
INSERT INTO "samples" VALUES(7,38,380.0,-2.5,4.01786605,NULL,NULL);
INSERT INTO "samples" VALUES(7,39,390.0,-2.5,4.01221483,NULL,NULL);
INSERT INTO "samples" VALUES(7,40,400.0,-2.5,4.006887724,NULL,NULL);
INSERT INTO "samples" VALUES(7,41,410.0,-2.5,4.002710997,NULL,NULL);
INSERT INTO "samples" VALUES(7,42,420.0,-2.5,3.994623095,NULL,NULL);
INSERT INTO "samples" VALUES(7,43,430.0,-2.5,3.988976309,NULL,NULL);
INSERT INTO "samples" VALUES(7,44,440.0,-2.5,3.984332997,NULL,NULL);
INSERT INTO "samples" VALUES(7,45,450.0,-2.5,3.980865554,NULL,NULL);
INSERT INTO "samples" VALUES(7,46,460.0,-2.5,3.974807852,NULL,NULL);
INSERT INTO "samples" VALUES(7,47,470.0,-2.5,3.971648962,NULL,NULL);
INSERT INTO "samples" VALUES(7,48,480.0,-2.5,3.963858575,NULL,NULL);
INSERT INTO "samples" VALUES(7,49,490.0,-2.5,3.962381241,NULL,NULL);
INSERT INTO "samples" VALUES(7,50,500.0,-2.5,3.957915487,NULL,NULL);
INSERT INTO "samples" VALUES(7,51,510.0,-2.5,3.951188018,NULL,NULL);
INSERT INTO "samples" VALUES(7,52,520.0,-2.5,3.94857701,NULL,NULL);
INSERT INTO "samples" VALUES(7,53,530.0,-2.5,3.945539733,NULL,NULL);
INSERT INTO "samples" VALUES(7,54,540.0,-2.5,3.940389912,NULL,NULL);
INSERT INTO "samples" VALUES(7,55,550.0,-2.5,3.93735136,NULL,NULL);
INSERT INTO "samples" VALUES(7,56,560.0,-2.5,3.934842499,NULL,NULL);
INSERT INTO "samples" VALUES(7,57,570.0,-2.5,3.928918857,NULL,NULL);
INSERT INTO "samples" VALUES(7,58,580.0,-2.5,3.924598679,NULL,NULL);
INSERT INTO "samples" VALUES(7,59,590.0,-2.5,3.920394795,NULL,NULL);
INSERT INTO "samples" VALUES(7,60,600.0,-2.5,3.918149508,NULL,NULL);
INSERT INTO "samples" VALUES(7,61,610.0,-2.5,3.913685587,NULL,NULL);
INSERT INTO "samples" VALUES(7,62,620.0,-2.5,3.910126472,NULL,NULL);
INSERT INTO "samples" VALUES(7,63,630.0,-2.5,3.906661899,NULL,NULL);
INSERT INTO "samples" VALUES(7,64,640.0,-2.5,3.903915254,NULL,NULL);
INSERT INTO "samples" VALUES(7,65,650.0,0.0,4.007617746,NULL,NULL);
INSERT INTO "samples" VALUES(7,66,660.0,0.0,4.018189735,NULL,NULL);
INSERT INTO "samples" VALUES(7,67,670.0,0.0,4.022582356,NULL,NULL);
INSERT INTO "samples" VALUES(7,68,680.0,0.0,4.029696606,NULL,NULL);
INSERT INTO "samples" VALUES(7,69,690.0,0.0,4.0313764,NULL,NULL);
INSERT INTO "samples" VALUES(7,70,700.0,0.0,4.035278932,NULL,NULL);
INSERT INTO "samples" VALUES(7,71,710.0,0.0,4.035996153,NULL,NULL);
INSERT INTO "samples" VALUES(7,72,720.0,0.0,4.03731107,NULL,NULL);
INSERT INTO "samples" VALUES(7,73,730.0,0.0,4.040412827,NULL,NULL);
INSERT INTO "samples" VALUES(7,74,740.0,0.0,4.041588762,NULL,NULL);
INSERT INTO "samples" VALUES(7,75,750.0,0.0,4.042003036,NULL,NULL);
INSERT INTO "samples" VALUES(7,76,760.0,0.0,4.043836687,NULL,NULL);
INSERT INTO "samples" VALUES(7,77,770.0,0.0,4.047835947,NULL,NULL);
INSERT INTO "samples" VALUES(7,78,780.0,0.0,4.047663195,NULL,NULL);
INSERT INTO "samples" VALUES(7,79,790.0,0.0,4.048865787,NULL,NULL);
INSERT INTO "samples" VALUES(7,80,800.0,0.0,4.04922221,NULL,NULL);
INSERT INTO "samples" VALUES(7,81,810.0,0.0,4.049774501,NULL,NULL);
INSERT INTO "samples" VALUES(7,82,820.0,0.0,4.052244142,NULL,NULL);
INSERT INTO "samples" VALUES(7,83,830.0,0.0,4.052065103,NULL,NULL);
INSERT INTO "samples" VALUES(7,84,840.0,0.0,4.052162522,NULL,NULL);
INSERT INTO "samples" VALUES(7,85,850.0,0.0,4.053479283,NULL,NULL);
INSERT INTO "samples" VALUES(7,86,860.0,0.0,4.053344275,NULL,NULL);
INSERT INTO "samples" VALUES(7,87,870.0,0.0,4.055025508,NULL,NULL);
INSERT INTO "samples" VALUES(7,88,880.0,0.0,4.056503449,NULL,NULL);
INSERT INTO "samples" VALUES(7,89,890.0,0.0,4.05503382,NULL,NULL);
INSERT INTO "samples" VALUES(7,90,900.0,0.0,4.0577545,NULL,NULL);
INSERT INTO "samples" VALUES(7,91,910.0,0.0,4.056077922,NULL,NULL);
INSERT INTO "samples" VALUES(7,92,920.0,0.0,4.057284993,NULL,NULL);
INSERT INTO "samples" VALUES(7,93,930.0,0.0,4.056650367,NULL,NULL);
INSERT INTO "samples" VALUES(7,94,940.0,0.0,4.057591293,NULL,NULL);
INSERT INTO "samples" VALUES(7,95,950.0,0.0,4.058161579,NULL,NULL);
INSERT INTO "samples" VALUES(7,96,960.0,0.0,4.057956099,NULL,NULL);
INSERT INTO "samples" VALUES(7,97,970.0,0.0,4.057942388,NULL,NULL);
INSERT INTO "samples" VALUES(7,98,980.0,0.0,4.058201534,NULL,NULL);
INSERT INTO "samples" VALUES(7,99,990.0,0.0,4.058273683,NULL,NULL);
INSERT INTO "samples" VALUES(7,100,1000.0,0.0,4.057722962,NULL,NULL);
INSERT INTO "samples" VALUES(7,101,1010.0,0.0,4.059212424,NULL,NULL);
INSERT INTO "samples" VALUES(7,102,1020.0,0.0,4.060044323,NULL,NULL);
INSERT INTO "samples" VALUES(7,103,1030.0,0.0,4.060705924,NULL,NULL);
INSERT INTO "samples" VALUES(7,104,1040.0,0.0,4.060586641,NULL,NULL);
INSERT INTO "samples" VALUES(8,0,0.0,0.0,4.164615584,NULL,NULL);
INSERT INTO "samples" VALUES(8,1,10.0,0.0,4.165091618,NULL,NULL);
INSERT INTO "samples" VALUES(8,2,20.0,0.0,4.164600437,NULL,NULL);
INSERT INTO "samples" VALUES(8,3,30.0,0.0,4.162966843,NULL,NULL);
INSERT INTO "samples" VALUES(8,4,40.0,0.0,4.165175356,NULL,NULL);
INSERT INTO "samples" VALUES(8,5,50.0,0.0,4.164716375,NULL,NULL);
INSERT INTO "samples" VALUES(8,6,60.0,0.0,4.163733047,NULL,NULL);
INSERT INTO "samples" VALUES(8,7,70.0,-4.0,3.990397552,NULL,NULL);
INSERT INTO "samples" VALUES(8,8,80.0,-4.0,3.966795247,NULL,NULL);
INSERT INTO "samples" VALUES(8,9,90.0,-4.0,3.952572593,NULL,NULL);
INSERT INTO "samples" VALUES(8,10,100.0,1.0,4.159131051,NULL,NULL);
INSERT INTO "samples" VALUES(8,11,110.0,1.0,4.178770947,NULL,NULL);
INSERT INTO "samples" VALUES(8,12,120.0,-2.0,4.054833989,NULL,NULL);
INSERT INTO "samples" VALUES(8,13,130.0,-2.0,4.042769587,NULL,NULL);
INSERT INTO "samples" VALUES(8,14,140.0,-2.0,4.035662954,NULL,NULL);
INSERT INTO "samples" VALUES(8,15,150.0,-2.0,4.03173949,NULL,NULL);
INSERT INTO "samples" VALUES(8,16,160.0,-2.0,4.026785193,NULL,NULL);
INSERT INTO "samples" VALUES(8,17,170.0,0.0,4.109521752,NULL,NULL);
INSERT INTO "samples" VALUES(8,18,180.0,0.0,4.116729736,NULL,NULL);
INSERT INTO "samples" VALUES(8,19,190.0,-4.0,3.946066627,NULL,NULL);
INSERT INTO "samples" VALUES(8,20,200.0,-4.0,3.924845219,NULL,NULL);
INSERT INTO "samples" VALUES(8,21,210.0,-4.0,3.911843056,NULL,NULL);
INSERT INTO "samples" VALUES(8,22,220.0,1.0,4.121395567,NULL,NULL);
INSERT INTO "samples" VALUES(8,23,230.0,1.0,4.14126857,NULL,NULL);
INSERT INTO "samples" VALUES(8,24,240.0,-2.0,4.015888355,NULL,NULL);
INSERT INTO "samples" VALUES(8,25,250.0,-2.0,4.004984973,NULL,NULL);
INSERT INTO "samples" VALUES(8,26,260.0,-2.0,4.000753009,NULL,NULL);
INSERT INTO "samples" VALUES(8,27,270.0,-2.0,3.996277311,NULL,NULL);
INSERT INTO "samples" VALUES(8,28,280.0,-2.0,3.993234383,NULL,NULL);
INSERT INTO "samples" VALUES(8,29,290.0,0.0,4.076938656,NULL,NULL);
INSERT INTO "samples" VALUES(8,30,300.0,0.0,4.087117939,NULL,NULL);
INSERT INTO "samples" VALUES(8,31,310.0,-4.0,3.913294363,NULL,NULL);
INSERT INTO "samples" VALUES(8,32,320.0,-4.0,3.89309338,NULL,NULL);
INSERT INTO "samples" VALUES(8,33,330.0,-4.0,3.883307337,NULL,NULL);
INSERT INTO "samples" VALUES(8,34,340.0,1.0,4.090295839,NULL,NULL);
INSERT INTO "samples" VALUES(8,35,350.0,1.0,4.110840963,NULL,NULL);
INSERT INTO "samples" VALUES(8,36,360.0,-2.0,3.988383788,NULL,NULL);
INSERT INTO "samples" VALUES(8,37,370.0,-2.0,3.97587822,NULL,NULL);
INSERT INTO "samples" VALUES(8,38,380.0,-2.0,3.972075648,NULL,NULL);
INSERT INTO "samples" VALUES(8,39,390.0,-2.0,3.968093148,NULL,NULL);
INSERT INTO "samples" VALUES(8,40,400.0,-2.0,3.963360295,NULL,NULL);
INSERT INTO "samples" VALUES(8,41,410.0,0.0,4.047837458,NULL,NULL);
INSERT INTO "samples" VALUES(8,42,420.0,0.0,4.056941267,NULL,NULL);
INSERT INTO "samples" VALUES(9,0,0.0,0.0,4.164459053,NULL,NULL);
INSERT INTO "samples" VALUES(9,1,10.0,0.0,4.163747252,NULL,NULL);
INSERT INTO "samples" VALUES(9,2,20.0,0.0,4.163856936,NULL,NULL);
INSERT INTO "samples" VALUES(9,3,30.0,0.0,4.161828533,NULL,NULL);
INSERT INTO "samples" VALUES(9,4,40.0,0.0,4.166069707,NULL,NULL);
INSERT INTO "samples" VALUES(9,5,50.0,0.0,4.165414166,NULL,NULL);
INSERT INTO "samples" VALUES(9,6,60.0,0.0,4.163944577,NULL,NULL);
INSERT INTO "samples" VALUES(9,7,70.0,-4.0,3.99059024,NULL,NULL);
INSERT INTO "samples" VALUES(9,8,80.0,-4.0,3.966711886,NULL,NULL);
INSERT INTO "samples" VALUES(9,9,90.0,-4.0,3.951724638,NULL,NULL);
INSERT INTO "samples" VALUES(9,10,100.0,1.0,4.160080196,NULL,NULL);
INSERT INTO "samples" VALUES(9,11,110.0,1.0,4.177913677,NULL,NULL);
INSERT INTO "samples" VALUES(9,12,120.0,-2.0,4.055241619,NULL,NULL);
INSERT INTO "samples" VALUES(9,13,130.0,-2.0,4.04214035,NULL,NULL);
INSERT INTO "samples" VALUES(9,14,140.0,-2.0,4.036600032,NULL,NULL);
INSERT INTO "samples" VALUES(9,15,150.0,-2.0,4.031041446,NULL,NULL);
INSERT INTO "samples" VALUES(9,16,160.0,-2.0,4.02729076,NULL,NULL);
INSERT INTO "samples" VALUES(9,17,170.0,0.0,4.109207023,NULL,NULL);
INSERT INTO "samples" VALUES(9,18,180.0,0.0,4.117638473,NULL,NULL);
INSERT INTO "samples" VALUES(9,19,190.0,-4.0,3.945431546,NULL,NULL);
INSERT INTO "samples" VALUES(9,20,200.0,-4.0,3.925678541,NULL,NULL);
INSERT INTO "samples" VALUES(9,21,210.0,-4.0,3.912306694,NULL,NULL);
INSERT INTO "samples" VALUES(9,22,220.0,1.0,4.120432075,NULL,NULL);
INSERT INTO "samples" VALUES(9,23,230.0,1.0,4.14067235,NULL,NULL);
INSERT INTO "samples" VALUES(9,24,240.0,-2.0,4.01758876,NULL,NULL);
INSERT INTO "samples" VALUES(9,25,250.0,-2.0,4.007657167,NULL,NULL);
INSERT INTO "samples" VALUES(9,26,260.0,-2.0,4.002984484,NULL,NULL);
INSERT INTO "samples" VALUES(9,27,270.0,-2.0,3.995061059,NULL,NULL);
INSERT INTO "samples" VALUES(9,28,280.0,-2.0,3.991291329,NULL,NULL);
INSERT INTO "samples" VALUES(9,29,290.0,0.0,4.075216502,NULL,NULL);
INSERT INTO "samples" VALUES(9,30,300.0,0.0,4.08584156,NULL,NULL);
INSERT INTO "samples" VALUES(9,31,310.0,-4.0,3.9145351,NULL,NULL);
INSERT INTO "samples" VALUES(9,32,320.0,-4.0,3.894549327,NULL,NULL);
INSERT INTO "samples" VALUES(9,33,330.0,-4.0,3.881986996,NULL,NULL);
INSERT INTO "samples" VALUES(9,34,340.0,1.0,4.089859708,NULL,NULL);
INSERT INTO "samples" VALUES(9,35,350.0,1.0,4.110461938,NULL,NULL);
INSERT INTO "samples" VALUES(9,36,360.0,-2.0,3.988728034,NULL,NULL);
INSERT INTO "samples" VALUES(9,37,370.0,-2.0,3.978394755,NULL,NULL);
INSERT INTO "samples" VALUES(9,38,380.0,-2.0,3.970778468,NULL,NULL);
INSERT INTO "samples" VALUES(9,39,390.0,-2.0,3.967562275,NULL,NULL);
INSERT INTO "samples" VALUES(9,40,400.0,-2.0,3.964830586,NULL,NULL);
INSERT INTO "samples" VALUES(9,41,410.0,0.0,4.050322106,NULL,NULL);
INSERT INTO "samples" VALUES(9,42,420.0,0.0,4.056248847,NULL,NULL);
CREATE TABLE set_runs (
	set_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	run_id INTEGER, 
	name TEXT NOT NULL, 
	source_sha256 TEXT, 
	samples_sha256 TEXT NOT NULL, 
	soc0 DOUBLE NOT NULL, 
	rmse_v DOUBLE NOT NULL, 
	soc0_basis TEXT NOT NULL, 
	rc0_v JSON NOT NULL, hysteresis0_v DOUBLE, skew_s DOUBLE, charge_gain DOUBLE, 
	CONSTRAINT pk_set_runs PRIMARY KEY (set_id, entry), 
	CONSTRAINT fk_set_runs_run_id FOREIGN KEY(run_id) REFERENCES runs (id), 
	CONSTRAINT fk_set_runs_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "set_runs" VALUES(1,0,1,'pulses.csv','a96f44527b94895cadb6ca32e69c12f27dac0f7da0ffc77460b09e1e1fc47654','21ac631128405f93a66c001129fb27313c181cb7da2042758389b4ed14bc4557',0.9,0.00268132361002733,'given','[0.0019105610652044634]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(3,0,6,'hppc.csv','26901a8cfc3430bef3c98c76da1e986e66b3fc51bb58dc20813d5695ed19f894','0261f94898fa9e09d59974702736b7052def3af13f3990d6fe9171bb1a117e74',1.0,2.61181416937009440101e-03,'its fullest point taken as SOC 1','[0.0015229514828532134]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(4,0,7,'hppc.csv','0d71161ced66ac4fede379e973ff84fe898f8dacdbf8d017a3d0e8ccb9ca8717','29dbb865d76028c9ca67aa3843fcd8802030ef7523e58cdacbc84b222df19de6',1.0,2.52203403065499572391e-03,'its fullest point taken as SOC 1','[0.0013201794094599498]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(5,0,NULL,'hppc.csv','26901a8cfc3430bef3c98c76da1e986e66b3fc51bb58dc20813d5695ed19f894','0261f94898fa9e09d59974702736b7052def3af13f3990d6fe9171bb1a117e74',1.0,2.61181416937009440101e-03,'its fullest point taken as SOC 1','[0.0015229514828532134]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(5,1,NULL,'hppc.csv','0d71161ced66ac4fede379e973ff84fe898f8dacdbf8d017a3d0e8ccb9ca8717','29dbb865d76028c9ca67aa3843fcd8802030ef7523e58cdacbc84b222df19de6',1.0,2.52203403065499572391e-03,'its fullest point taken as SOC 1','[0.0013201794094599498]',0.0,0.0,NULL);
CREATE TABLE set_spectra (
	set_id INTEGER NOT NULL, 
	spectrum_id INTEGER NOT NULL, 
	CONSTRAINT pk_set_spectra PRIMARY KEY (set_id, spectrum_id), 
	CONSTRAINT fk_set_spectra_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id), 
	CONSTRAINT fk_set_spectra_spectrum_id FOREIGN KEY(spectrum_id) REFERENCES spectra (id)
);
INSERT INTO "set_spectra" VALUES(2,1);
INSERT INTO "set_spectra" VALUES(2,2);
CREATE TABLE spectra (
	id INTEGER NOT NULL, 
	cell_id INTEGER NOT NULL, 
	run_id INTEGER, 
	time_s DOUBLE, 
	soc DOUBLE, 
	voltage_v DOUBLE, 
	temperature_c DOUBLE, 
	planned_points INTEGER NOT NULL, 
	created_at TEXT NOT NULL, name TEXT, source_format TEXT, source_sha256 TEXT, points_sha256 TEXT, charge_ah DOUBLE, soh DOUBLE, cycle DOUBLE, notes JSON, 
	CONSTRAINT pk_spectra PRIMARY KEY (id), 
	CONSTRAINT fk_spectra_cell_id FOREIGN KEY(cell_id) REFERENCES cells (id), 
	CONSTRAINT fk_spectra_run_id FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "spectra" VALUES(1,1,NULL,NULL,0.9,NULL,NULL,45,'2026-12-24T18:33:39Z','sweeps.csv #1','csv','ace4e404c7b21b02e9d056ec4889e0ef568a187e73c90ea461caed49d024cc27','d4c0d997f1263a203869d4dd515e51b7c4d8452072396f7a2ea92b5844dc5566',NULL,NULL,NULL,'[]');
INSERT INTO "spectra" VALUES(2,1,NULL,NULL,0.75,NULL,NULL,45,'2026-12-24T18:33:39Z','sweeps.csv #2','csv','ace4e404c7b21b02e9d056ec4889e0ef568a187e73c90ea461caed49d024cc27','dcc9ac8cf40949067eb59ff2c47512a941a865fd09041002a99c2146313deacd',NULL,NULL,NULL,'[]');
CREATE TABLE spectrum_points (
	spectrum_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	frequency_hz DOUBLE NOT NULL, 
	real_ohm DOUBLE NOT NULL, 
	imaginary_ohm DOUBLE NOT NULL, 
	CONSTRAINT pk_spectrum_points PRIMARY KEY (spectrum_id, entry), 
	CONSTRAINT fk_spectrum_points_spectrum_id FOREIGN KEY(spectrum_id) REFERENCES spectra (id)
);
INSERT INTO "spectrum_points" VALUES(1,0,1000.0,2.10196222824245090854e-02,-7.69816277971018e-05);
INSERT INTO "spectrum_points" VALUES(1,1,7.1910908052393006074e+02,2.0999954379739733945e-02,-9.45700757591486264146e-05);
INSERT INTO "spectrum_points" VALUES(1,2,517.117869691972,2.09988408757170071095e-02,-1.39060990718020601733e-04);
INSERT INTO "spectrum_points" VALUES(1,3,3.71864155796687100518e+02,2.10225723070766798428e-02,-1.8082436804125312903e-04);
INSERT INTO "spectrum_points" VALUES(1,4,2.67410891154763135095e+02,2.10147798440355540461e-02,-2.68840824402021591303e-04);
INSERT INTO "spectrum_points" VALUES(1,5,1.92297600060386429275e+02,2.10166257256188156177e-02,-3.56904750222464457222e-04);
INSERT INTO "spectrum_points" VALUES(1,6,1.38282950366382777934e+02,2.10303018216039319665e-02,-0.00051201548257289);
INSERT INTO "spectrum_points" VALUES(1,7,9.94405252901057679082e+01,2.10640472624532039402e-02,-7.25463569079400332623e-04);
INSERT INTO "spectrum_points" VALUES(1,8,7.15085847081845713555e+01,2.11241913620872773238e-02,-1.00256477478077106642e-03);
INSERT INTO "spectrum_points" VALUES(1,9,5.14224725990701685401e+01,2.12119590610673966479e-02,-1.39196128851103270891e-03);
INSERT INTO "spectrum_points" VALUES(1,10,3.69783669889843125133e+01,2.1413118114298097111e-02,-1.85388243206775424343e-03);
INSERT INTO "spectrum_points" VALUES(1,11,2.65914794847249424947e+01,2.17342459563976304892e-02,-0.00250617488383857);
INSERT INTO "spectrum_points" VALUES(1,12,19.1221743620315,2.23333021974082869542e-02,-3.20769271585974414737e-03);
INSERT INTO "spectrum_points" VALUES(1,13,1.37509292230987405507e+01,2.32513132247835971333e-02,-3.93966451360712108242e-03);
INSERT INTO "spectrum_points" VALUES(1,14,9.88841806997216465902e+00,0.0245551315823904,-4.41547811805558486353e-03);
INSERT INTO "spectrum_points" VALUES(1,15,7.11085122613389764012e+00,2.59859036005171024907e-02,-4.53671061632693675691e-03);
INSERT INTO "spectrum_points" VALUES(1,16,5.11347768696760773821e+00,2.73632414132254052352e-02,-4.1538362619525327421e-03);
INSERT INTO "spectrum_points" VALUES(1,17,3.67714823775490851076e+00,2.83970238447456523045e-02,-3.52506603627480725321e-03);
INSERT INTO "spectrum_points" VALUES(1,18,2.64427068820212207711e+00,2.91180076928675701797e-02,-2.82994504872607303275e-03);
INSERT INTO "spectrum_points" VALUES(1,19,1.90151906324940567216e+00,2.95105335882945157832e-02,-2.19998218001010801408e-03);
INSERT INTO "spectrum_points" VALUES(1,20,1.36739962517200486225e+00,2.97284793529288791924e-02,-1.76199633282616012659e-03);
INSERT INTO "spectrum_points" VALUES(1,21,9.83309487166206919184e-01,2.98831246826393136239e-02,-1.48391728871208740218e-03);
INSERT INTO "spectrum_points" VALUES(1,22,7.07106781186547461715e-01,2.99335741017528501883e-02,-1.25967107377623465519e-03);
INSERT INTO "spectrum_points" VALUES(1,23,0.508486907251294,2.99889556174395242871e-02,-1.26136036478045453906e-03);
INSERT INTO "spectrum_points" VALUES(1,24,3.65657552331934865286e-01,3.00010700714870744143e-02,-1.36441963074353050065e-03);
INSERT INTO "spectrum_points" VALUES(1,25,2.62947666244048472439e-01,3.00637274288494127372e-02,-1.60933254671438014105e-03);
INSERT INTO "spectrum_points" VALUES(1,26,1.89088054498670943281e-01,3.01368932402103148482e-02,-2.0362695905414111841e-03);
INSERT INTO "spectrum_points" VALUES(1,27,1.35974937008597890342e-01,3.03527998597488586629e-02,-2.65693362226762435848e-03);
INSERT INTO "spectrum_points" VALUES(1,28,9.77808119265520248042e-02,3.06083691089771188498e-02,-3.5321323039358490381e-03);
INSERT INTO "spectrum_points" VALUES(1,29,7.03150697573862309974e-02,3.10967474567457151379e-02,-4.66653406498711720989e-03);
INSERT INTO "spectrum_points" VALUES(1,30,5.05642051602099573681e-02,3.20337655892921763234e-02,-6.0648711771766313297e-03);
INSERT INTO "spectrum_points" VALUES(1,31,3.63611790801819795282e-02,3.34624221706716212798e-02,-7.64599431213375691634e-03);
INSERT INTO "spectrum_points" VALUES(1,32,2.61476540551155954561e-02,3.55461473134636649073e-02,-9.04551094036473539439e-03);
INSERT INTO "spectrum_points" VALUES(1,33,1.88030154654319665852e-02,3.80295360155403355806e-02,-9.98548636779327675183e-03);
INSERT INTO "spectrum_points" VALUES(1,34,1.35214191624240306216e-02,4.04677788334688523508e-02,-1.0420650217660932732e-02);
INSERT INTO "spectrum_points" VALUES(1,35,9.72337530126938208441e-03,4.24793416623893832495e-02,-1.07022925801479040774e-02);
INSERT INTO "spectrum_points" VALUES(1,36,6.99216747248492410254e-03,4.40397020294508584337e-02,-1.12517488373041381344e-02);
INSERT INTO "spectrum_points" VALUES(1,37,0.00502813112200796,4.54697226255271758077e-02,-1.25015737296251851218e-02);
INSERT INTO "spectrum_points" VALUES(1,38,3.615774747900897014e-03,4.68810889078561388032e-02,-1.46564668468048015653e-02);
INSERT INTO "spectrum_points" VALUES(1,39,2.60013645434466157332e-03,4.88585051285614704874e-02,-1.77525037447797372214e-02);
INSERT INTO "spectrum_points" VALUES(1,40,1.86978173492053918562e-03,5.15880725381685847907e-02,-2.16296276951727303727e-02);
INSERT INTO "spectrum_points" VALUES(1,41,1.34457702417914611026e-03,5.48427780622852065195e-02,-0.0259962624729463);
INSERT INTO "spectrum_points" VALUES(1,42,9.66897547551068812544e-04,0.0580276508198765,-3.11146907758407600952e-02);
INSERT INTO "spectrum_points" VALUES(1,43,6.95304806380291312399e-04,6.06985909651819172117e-02,-3.76936994909656195029e-02);
INSERT INTO "spectrum_points" VALUES(1,44,0.0005,6.24884346245965782706e-02,-4.73475278788936318474e-02);
INSERT INTO "spectrum_points" VALUES(2,0,1000.0,2.09889301332328893912e-02,-6.7796569158181792746e-05);
INSERT INTO "spectrum_points" VALUES(2,1,7.1910908052393006074e+02,2.10053672843696637162e-02,-9.5480610564565554614e-05);
INSERT INTO "spectrum_points" VALUES(2,2,517.117869691972,2.10074868427594582676e-02,-1.38869804217731134454e-04);
INSERT INTO "spectrum_points" VALUES(2,3,3.71864155796687100518e+02,2.10087976343122269373e-02,-1.82268501115900047673e-04);
INSERT INTO "spectrum_points" VALUES(2,4,2.67410891154763135095e+02,0.0210273961767835,-2.70464349677608745323e-04);
INSERT INTO "spectrum_points" VALUES(2,5,1.92297600060386429275e+02,2.10068283030326076465e-02,-3.88398452252381300251e-04);
INSERT INTO "spectrum_points" VALUES(2,6,1.38282950366382777934e+02,2.10325320245398558749e-02,-5.20411510554663787886e-04);
INSERT INTO "spectrum_points" VALUES(2,7,9.94405252901057679082e+01,2.10741149673663169528e-02,-7.32718318149744112476e-04);
INSERT INTO "spectrum_points" VALUES(2,8,7.15085847081845713555e+01,2.1104654691973052244e-02,-1.00354656160284399883e-03);
INSERT INTO "spectrum_points" VALUES(2,9,5.14224725990701685401e+01,2.1212531916530271564e-02,-1.36890881746724759997e-03);
INSERT INTO "spectrum_points" VALUES(2,10,3.69783669889843125133e+01,2.13893203284783554873e-02,-1.86668016522429508485e-03);
INSERT INTO "spectrum_points" VALUES(2,11,2.65914794847249424947e+01,2.17506275238377420888e-02,-2.47112135723226216885e-03);
INSERT INTO "spectrum_points" VALUES(2,12,19.1221743620315,2.23353974266541806248e-02,-3.20293051183405614104e-03);
INSERT INTO "spectrum_points" VALUES(2,13,1.37509292230987405507e+01,2.32653466505853591395e-02,-3.93338893317038591768e-03);
INSERT INTO "spectrum_points" VALUES(2,14,9.88841806997216465902e+00,2.45375146987022764444e-02,-4.44274718028434250499e-03);
INSERT INTO "spectrum_points" VALUES(2,15,7.11085122613389764012e+00,2.60133049051101648829e-02,-4.52725173392667240568e-03);
INSERT INTO "spectrum_points" VALUES(2,16,5.11347768696760773821e+00,2.73627350671009975102e-02,-4.15524559184478857465e-03);
INSERT INTO "spectrum_points" VALUES(2,17,3.67714823775490851076e+00,2.84222435894804711931e-02,-3.52505761997322624584e-03);
INSERT INTO "spectrum_points" VALUES(2,18,2.64427068820212207711e+00,2.90903343118233508046e-02,-2.83387106605628540101e-03);
INSERT INTO "spectrum_points" VALUES(2,19,1.90151906324940567216e+00,2.95060206764765770026e-02,-2.21251003173873793741e-03);
INSERT INTO "spectrum_points" VALUES(2,20,1.36739962517200486225e+00,2.97542972644655977221e-02,-1.75761042593887157475e-03);
INSERT INTO "spectrum_points" VALUES(2,21,9.83309487166206919184e-01,2.98781105401795497866e-02,-1.47546946908494328379e-03);
INSERT INTO "spectrum_points" VALUES(2,22,7.07106781186547461715e-01,2.99408820625328767062e-02,-1.28230468199715987032e-03);
INSERT INTO "spectrum_points" VALUES(2,23,0.508486907251294,2.99596036822045198866e-02,-1.23298344215239021742e-03);
INSERT INTO "spectrum_points" VALUES(2,24,3.65657552331934865286e-01,3.00271368855326188651e-02,-1.32422130498862722705e-03);
INSERT INTO "spectrum_points" VALUES(2,25,2.62947666244048472439e-01,3.00858680694076584261e-02,-1.60034568964341266869e-03);
INSERT INTO "spectrum_points" VALUES(2,26,1.89088054498670943281e-01,3.01246005251067754115e-02,-2.02991345642507909838e-03);
INSERT INTO "spectrum_points" VALUES(2,27,1.35974937008597890342e-01,3.03264742647849534773e-02,-2.60770748559042064504e-03);
INSERT INTO "spectrum_points" VALUES(2,28,9.77808119265520248042e-02,3.06031685937544484232e-02,-3.5160294067293779846e-03);
INSERT INTO "spectrum_points" VALUES(2,29,7.03150697573862309974e-02,0.0311288445059338,-4.65545700043933606548e-03);
INSERT INTO "spectrum_points" VALUES(2,30,5.05642051602099573681e-02,3.20025073894510889149e-02,-6.04688228719470893812e-03);
INSERT INTO "spectrum_points" VALUES(2,31,3.63611790801819795282e-02,3.34630858225428845509e-02,-0.00760209685898149);
INSERT INTO "spectrum_points" VALUES(2,32,2.61476540551155954561e-02,3.55328283615662238181e-02,-8.96390389528133740837e-03);
INSERT INTO "spectrum_points" VALUES(2,33,1.88030154654319665852e-02,3.80164900375681569233e-02,-9.90718019994755137724e-03);
INSERT INTO "spectrum_points" VALUES(2,34,1.35214191624240306216e-02,4.04514365521858043628e-02,-1.02851442339432427863e-02);
INSERT INTO "spectrum_points" VALUES(2,35,9.72337530126938208441e-03,4.2458351650165926383e-02,-1.04963623410634972893e-02);
INSERT INTO "spectrum_points" VALUES(2,36,6.99216747248492410254e-03,4.40258311753561615287e-02,-1.09937037055892299075e-02);
INSERT INTO "spectrum_points" VALUES(2,37,0.00502813112200796,4.53771794759067412239e-02,-1.22097442585090247557e-02);
INSERT INTO "spectrum_points" VALUES(2,38,3.615774747900897014e-03,4.69302203077079649329e-02,-1.42220212748398969898e-02);
INSERT INTO "spectrum_points" VALUES(2,39,2.60013645434466157332e-03,4.88837607668534401827e-02,-1.71672677937145697069e-02);
INSERT INTO "spectrum_points" VALUES(2,40,1.86978173492053918562e-03,5.16218352764119120523e-02,-2.07694401847892187729e-02);
INSERT INTO "spectrum_points" VALUES(2,41,1.34457702417914611026e-03,5.47909953275362848756e-02,-2.48491658750994298676e-02);
INSERT INTO "spectrum_points" VALUES(2,42,9.66897547551068812544e-04,5.79996358824010141419e-02,-2.94703076637180642893e-02);
INSERT INTO "spectrum_points" VALUES(2,43,6.95304806380291312399e-04,0.0606335014344045,-3.54179997995096376706e-02);
INSERT INTO "spectrum_points" VALUES(2,44,0.0005,6.2519877341647475677e-02,-4.4123904148771715683e-02);
CREATE TABLE tuning_runs (
	tuning_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	CONSTRAINT pk_tuning_runs PRIMARY KEY (tuning_id, entry), 
	CONSTRAINT fk_tuning_runs_tuning_id FOREIGN KEY(tuning_id) REFERENCES tunings (id), 
	CONSTRAINT fk_tuning_runs_run_id FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "tuning_runs" VALUES(1,0,2);
CREATE TABLE tunings (
	id INTEGER NOT NULL, 
	set_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	tuning JSON NOT NULL, 
	seed BIGINT, 
	soc_rmse DOUBLE, 
	untuned_soc_rmse DOUBLE, 
	settings JSON NOT NULL, 
	notes JSON NOT NULL, 
	version TEXT NOT NULL, 
	created_at TEXT NOT NULL, 
	CONSTRAINT pk_tunings PRIMARY KEY (id), 
	CONSTRAINT fk_tunings_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "tunings" VALUES(1,1,'ekf','{"textbook": true, "soc_noise": 2.584969677841469e-06, "rc_noise_v": [0.0005705296352443274], "voltage_noise_v": 0.010761466671875941}',0,6.21346221320755089795e-03,5.58147394501943075462e-03,'{"soc0": [0.9], "capacity_ah": null, "sensors": {"voltage_sigma_v": 0.0010223231345996423, "current_sigma_a": 0.005, "current_offset_a": 0.0025, "current_gain": 0.003}}','["the filter does at least as well without this tuning, even on the logs it was tuned on"]','0.1.0','2026-12-24T18:33:06Z');
CREATE TABLE validation_trials (
	validation_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	soc_rmse DOUBLE NOT NULL, 
	soc_max_error DOUBLE NOT NULL, 
	coverage DOUBLE NOT NULL, 
	mean_sigma DOUBLE NOT NULL, 
	run_time_s DOUBLE NOT NULL, 
	converged_s DOUBLE, 
	capacity_rmse_ah DOUBLE, 
	capacity_error_ah DOUBLE, 
	CONSTRAINT pk_validation_trials PRIMARY KEY (validation_id, entry), 
	CONSTRAINT fk_validation_trials_validation_id FOREIGN KEY(validation_id) REFERENCES validations (id)
);
INSERT INTO "validation_trials" VALUES(1,0,1.85533309597638138184e-03,2.36031125595892454782e-03,1.0,7.27266107579169814728e-03,8.12684000038643716834e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(2,0,1.58392151967345104317e-03,2.0602158398754788493e-03,1.0,7.22815309754321240476e-03,4.96611000016855541616e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(2,1,0.00249155956583722,0.00300730607487798,1.0,7.26449084864125554233e-03,4.81042000046727480366e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(3,0,2.13983408689337201852e-03,3.09163451253324783607e-03,9.86301369863013643879e-01,1.83381319101990421412e-03,4.34483999924850650131e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(3,1,2.2104053729125258676e-03,3.11090142248149348347e-03,9.31506849315068441441e-01,1.83381319364467419014e-03,4.10819999956402170937e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(4,0,1.67296283915374589985e-03,1.69135716919122103263e-03,1.0,0.0283087543601548,5.50603000078808690886e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(5,0,1.33927555502313931244e-05,2.54970908352136760299e-05,1.0,7.06244451362407748423e-03,9.37829000122292200103e-04,0.0,NULL,NULL);
INSERT INTO "validation_trials" VALUES(6,0,8.98577303810540621402e-05,1.41321187483667287665e-04,1.0,7.1073567378917819684e-03,9.39147000008233590051e-03,0.0,NULL,NULL);
CREATE TABLE validations (
	id INTEGER NOT NULL, 
	set_id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	method TEXT NOT NULL, 
	fitted BOOLEAN NOT NULL, 
	reference_basis TEXT NOT NULL, 
	reference_soc0 DOUBLE NOT NULL, 
	reference_sigma DOUBLE NOT NULL, 
	soc0 DOUBLE NOT NULL, 
	scored_from_s DOUBLE NOT NULL, 
	voltage_rmse_v DOUBLE NOT NULL, 
	voltage_max_error_v DOUBLE NOT NULL, 
	soc_rmse DOUBLE NOT NULL, 
	soc_max_error DOUBLE NOT NULL, 
	coverage DOUBLE NOT NULL, 
	mean_sigma DOUBLE NOT NULL, 
	sensors JSON NOT NULL, 
	notes JSON NOT NULL, 
	version TEXT NOT NULL, 
	created_at TEXT NOT NULL, tuning_id INTEGER CONSTRAINT fk_validations_tuning_id REFERENCES tunings (id), tuning JSON, tuned BOOLEAN, trials INTEGER, seed BIGINT, errors JSON, life_entry INTEGER, capacity_basis TEXT, reference_capacity_ah DOUBLE, capacity0_ah DOUBLE, soc_rmse_sigma DOUBLE, converged_share DOUBLE, converged_s DOUBLE, run_time_s DOUBLE, capacity_rmse_ah DOUBLE, capacity_error_ah DOUBLE, 
	CONSTRAINT pk_validations PRIMARY KEY (id), 
	CONSTRAINT fk_validations_run_id FOREIGN KEY(run_id) REFERENCES runs (id), 
	CONSTRAINT fk_validations_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "validations" VALUES(1,1,2,'ekf',0,'given',0.9,0.0,0.7,300.0,5.75172685701813742042e-03,1.49837926855815872784e-02,1.85533309597638138184e-03,2.36031125595892454782e-03,1.0,7.27266107579169814728e-03,'{"voltage_sigma_v": 0.0010223231345996423, "current_sigma_a": 0.005, "current_offset_a": 0.0025, "current_gain": 0.003}','[]','0.1.0','2026-12-24T18:32:49Z',NULL,'{}',0,1,NULL,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.0, "voltage_step_v": 0.0, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'the set''s',2.5,2.5,NULL,1.0,0.0,8.12684000038643716834e-04,NULL,NULL);
INSERT INTO "validations" VALUES(2,1,2,'ekf',0,'given',0.9,0.0,0.7,300.0,5.75172685701813742042e-03,1.49837926855815872784e-02,2.03774054275533559113e-03,0.00300730607487798,1.0,7.24632197309223353987e-03,'{"voltage_sigma_v": 0.001064067654881857, "current_sigma_a": 0.005204164998665332, "current_offset_a": 0.0025, "current_gain": 0.003}','["ekf:tuned was tuned on this log, so its scores say nothing of how it does on others"]','0.1.0','2026-12-24T18:33:15Z',NULL,'{}',0,2,0,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.005, "voltage_step_v": 0.0010223231345996423, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'the set''s',2.5,2.5,6.4179701730530968641e-04,1.0,0.0,4.88826500031791510991e-04,NULL,NULL);
INSERT INTO "validations" VALUES(3,1,2,'ekf',0,'given',0.9,0.0,0.7,300.0,5.75172685701813742042e-03,1.49837926855815872784e-02,2.17511972990294894306e-03,3.11090142248149348347e-03,0.958904109589041,1.83381319233228909371e-03,'{"voltage_sigma_v": 0.001064067654881857, "current_sigma_a": 0.005204164998665332, "current_offset_a": 0.0025, "current_gain": 0.003}','["ekf:tuned was tuned on this log, so its scores say nothing of how it does on others"]','0.1.0','2026-12-24T18:33:15Z',1,'{"textbook": true, "soc_noise": 2.584969677841469e-06, "rc_noise_v": [0.0005705296352443274], "voltage_noise_v": 0.010761466671875941}',1,2,0,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.005, "voltage_step_v": 0.0010223231345996423, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'the set''s',2.5,2.5,4.99014349011990806289e-05,1.0,0.0,4.22651999940626410534e-04,NULL,NULL);
INSERT INTO "validations" VALUES(4,1,4,'ekf',0,'known in the loop',0.85,0.0,6.49999999999999911182e-01,50.0,0.0,0.0,1.67296283915374589985e-03,1.69135716919122103263e-03,1.0,0.0283087543601548,'{"voltage_sigma_v": 0.001064067654881857, "current_sigma_a": 0.005204164998665332, "current_offset_a": 0.0025, "current_gain": 0.003}','["the set''s OCV is known only from SOC 72% to 90%"]','0.1.0','2026-12-24T18:33:22Z',NULL,'{}',0,1,0,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.005, "voltage_step_v": 0.0010223231345996423, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'known in the loop',2.5,2.5,NULL,1.0,0.0,5.50603000078808690886e-04,NULL,NULL);
INSERT INTO "validations" VALUES(5,3,8,'ekf',0,'full, by the opening rest at 4.164 V',1.0,0.023401807104476,0.8,210.0,3.79337899163328853141e-03,7.54448472761826138821e-03,1.33927555502313931244e-05,2.54970908352136760299e-05,1.0,7.06244451362407748423e-03,'{"voltage_sigma_v": 0.0010282868588959552, "current_sigma_a": 0.005, "current_offset_a": 0.0025, "current_gain": 0.003}','[]','0.1.0','2026-12-24T18:35:32Z',NULL,'{}',0,1,NULL,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.0, "voltage_step_v": 0.0, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'the set''s',2.5,2.5,NULL,1.0,0.0,9.37829000122292200103e-04,NULL,NULL);
INSERT INTO "validations" VALUES(6,4,9,'ekf',0,'full, by the first sample, 4.164 V under 0 A',1.0,0.003,0.8,210.0,3.99115112310632902392e-03,0.0080799135225611,8.98577303810540621402e-05,1.41321187483667287665e-04,1.0,7.1073567378917819684e-03,'{"voltage_sigma_v": 0.0012245992262032972, "current_sigma_a": 0.005, "current_offset_a": 0.0025, "current_gain": 0.003}','[]','0.1.0','2026-12-24T18:35:32Z',NULL,'{}',0,1,NULL,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.0, "voltage_step_v": 0.0, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'the set''s',2.5,2.5,NULL,1.0,0.0,9.39147000008233590051e-03,NULL,NULL);
CREATE INDEX ix_parameter_sets_cell_id ON parameter_sets (cell_id);
CREATE INDEX ix_validations_set_id ON validations (set_id);
CREATE INDEX ix_bench_jobs_cell_id ON bench_jobs (cell_id);
CREATE INDEX ix_bench_runs_job_id ON bench_runs (job_id);
CREATE INDEX ix_bench_events_run_id ON bench_events (run_id);
CREATE INDEX ix_spectra_cell_id ON spectra (cell_id);
CREATE INDEX ix_tunings_set_id ON tunings (set_id);
CREATE INDEX ix_circuit_fits_spectrum_id ON circuit_fits (spectrum_id);
CREATE INDEX ix_batch_steps_cell_id ON batch_steps (cell_id);
COMMIT;
