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
INSERT INTO "batch_steps" VALUES(1,'79fff42102be851afd04791913cd31d5d24f394b44df3c1dec9e9a254806e162','fit',2,1,'{"contents": ["61dff493614c90820d328a3f423a86d0d29a92823e199fc5a9e2382d08fe45a1"], "paths": ["33f303d0641991ff2f362c4c73e09529ffebd494495e88922fa7fc4152469c34"], "checkup": "", "failed": [], "spectra": []}','2026-12-24T18:29:11Z');
INSERT INTO "batch_steps" VALUES(2,'dd1f2a17913358bcf52f54a70a42b5093fffd0a7ccab7c55052e268ccb2f0292','fit',3,2,'{"contents": ["c3f499504f8c6b253d40a094182032b7eaecd6ce17208575df18a4981ab792f4"], "paths": ["c981049b17a35367d4e000c6ae67774479f0703ee5d4217f8db4797da0c91352"], "checkup": "", "failed": [], "spectra": []}','2026-12-24T18:29:12Z');
INSERT INTO "batch_steps" VALUES(3,'512dc78cfa1aeb294effbb384aa3c602e7025b78abbfa75f2a7f7dd3651ad435','validation',2,1,'{"ids": [1], "failed": [], "spectra": []}','2026-12-24T18:29:12Z');
INSERT INTO "batch_steps" VALUES(4,'66279d08c50e41c979b642c2693b6529b84e5be02d05060c2ff49a23d5027201','pool',4,3,'{"checkup": "", "notes": []}','2026-12-24T18:29:12Z');
CREATE TABLE bench_events (
	id INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	time_s DOUBLE NOT NULL, 
	kind TEXT NOT NULL, 
	text TEXT NOT NULL, 
	CONSTRAINT pk_bench_events PRIMARY KEY (id), 
	CONSTRAINT fk_bench_events_run_id FOREIGN KEY(run_id) REFERENCES runs (id)
);
INSERT INTO "bench_events" VALUES(1,1,0.0,'step','recipe.toml, step 3: soak at 25 °C');
INSERT INTO "bench_events" VALUES(2,1,21.4,'step','recipe.toml, step 4.1: discharge at 0.5 A');
INSERT INTO "bench_events" VALUES(3,1,41.4,'step','recipe.toml, step 4.2: rest');
INSERT INTO "bench_events" VALUES(4,1,61.4,'step','recipe.toml, step 4.3: CC-CV charge at 0.5 A to 4.2 V');
INSERT INTO "bench_events" VALUES(5,1,81.4,'step','recipe.toml, step 4.1: discharge at 0.5 A');
INSERT INTO "bench_events" VALUES(6,1,101.4,'step','recipe.toml, step 4.2: rest');
INSERT INTO "bench_events" VALUES(7,1,121.4,'step','recipe.toml, step 4.3: CC-CV charge at 0.5 A to 4.2 V');
INSERT INTO "bench_events" VALUES(8,1,141.4,'step','recipe.toml, step 4.1: discharge at 0.5 A');
INSERT INTO "bench_events" VALUES(9,1,161.4,'step','recipe.toml, step 4.2: rest');
INSERT INTO "bench_events" VALUES(10,1,181.4,'step','recipe.toml, step 4.3: CC-CV charge at 0.5 A to 4.2 V');
INSERT INTO "bench_events" VALUES(11,1,201.4,'step','recipe.toml, step 4.1: discharge at 0.5 A');
INSERT INTO "bench_events" VALUES(12,1,221.4,'step','recipe.toml, step 4.2: rest');
INSERT INTO "bench_events" VALUES(13,1,221.5,'stop','Ctrl-C was pressed');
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
INSERT INTO "bench_jobs" VALUES(1,1,'recipe',1,'{"voltage_sigma_v": 0.0002, "current_offset_a": 0.001}','{"cycler": "KEITHLEY INSTRUMENTS,MODEL 2450,00042527,1.7.12b", "impedance": "tes4_hr1100#Jan 28 2022 11:04:43", "chamber": "T,T,P300,105.0"}','0.1.0','2026-12-24T18:29:09Z','{"file": "bench.toml", "visa_library": "@py", "accept_risks": [], "devices": {"cycler": {"role": "cycler", "profile": {"description": "Keithley 2450", "driver": "scpi-cycler", "emulator": "keithley-2450", "risks": {}, "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 9600, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "serial": {}, "identity": {"ask": "*IDN?", "pattern": "^KEITHLEY INSTRUMENTS,MODEL 2450,(?P<serial>[^,]*)", "confirm": [{"send": null, "ask": "*LANG?", "expect": "SCPI", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}]}, "ratings": {"max_voltage_v": 20.0, "min_voltage_v": 0.0, "max_current_a": 1.05, "min_current_a": 1e-05, "max_power_w": null, "voltage_accuracy_v": 0.003, "current_accuracy_a": 0.001, "fastest_sample_s": 0.1, "off_delay_s": 0.0, "watchdog_s": null, "min_frequency_hz": null, "max_frequency_hz": null}, "constants": {"rest_limit_v": 21.0}, "options": {"sense": {"four-wire": [{"send": ":SENS:CURR:RSEN ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:VOLT:RSEN ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:CURR:RSEN?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:VOLT:RSEN?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "two-wire": []}, "terminals": {"front": [], "rear": [{"send": ":ROUT:TERM REAR", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":ROUT:TERM?", "expect": "REAR", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}]}}, "commands": {"errors": ":SYST:ERR?", "setup": [{"send": "*RST;:OUTP:VOLT:SMOD HIMP;:OUTP:CURR:SMOD HIMP", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:RANG {max_voltage_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:CURR:RANG:AUTO ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:VOLT:RANG:AUTO ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:CURR:NPLC 1", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:VOLT:NPLC 1", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:READ:BACK ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:CURR:READ:BACK ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:READ:BACK?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "off": [{"send": ":OUTP:VOLT:SMOD HIMP", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP:CURR:SMOD HIMP", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP OFF", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm_off": [{"send": null, "ask": ":OUTP?", "expect": "OFF", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":OUTP:VOLT:SMOD?", "expect": "HIMP", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":OUTP:CURR:SMOD?", "expect": "HIMP", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "ratings": {}, "read": []}, "rest": {"set": [{"send": ":SOUR:CURR 0", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:CURR:VLIM {rest_limit_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "verify": [{"send": null, "ask": ":SOUR:CURR?", "expect": "0", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:CURR:VLIM?", "expect": "{rest_limit_v}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "enter": [{"send": ":SOUR:FUNC CURR", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:FUNC \"VOLT\"", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm": [{"send": null, "ask": ":OUTP?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:FUNC?", "expect": "CURR", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:FUNC?", "expect": "VOLT:DC", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "read": [{"ask": ":READ? \"defbuffer1\", SOUR, READ", "fields": ["current", "voltage"]}], "leave": [], "holds_voltage": true}, "charge": {"set": [{"send": ":SOUR:VOLT {voltage_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:ILIM {current_a}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "verify": [{"send": null, "ask": ":SOUR:VOLT?", "expect": "{voltage_v}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "{current_a}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "enter": [{"send": ":SOUR:FUNC VOLT", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:FUNC \"CURR\"", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm": [{"send": null, "ask": ":OUTP?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:FUNC?", "expect": "VOLT", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:FUNC?", "expect": "CURR:DC", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "read": [{"ask": ":READ? \"defbuffer1\", SOUR, READ", "fields": ["voltage", "current"]}], "leave": [{"send": ":SOUR:VOLT:ILIM 0.00001", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "0.00001", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "holds_voltage": true}, "discharge": {"set": [{"send": ":SOUR:VOLT {voltage_v}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SOUR:VOLT:ILIM {current_a}", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "verify": [{"send": null, "ask": ":SOUR:VOLT?", "expect": "{voltage_v}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "{current_a}", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "enter": [{"send": ":SOUR:FUNC VOLT", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":SENS:FUNC \"CURR\"", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": ":OUTP ON", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "confirm": [{"send": null, "ask": ":OUTP?", "expect": "ON", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:FUNC?", "expect": "VOLT", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SENS:FUNC?", "expect": "CURR:DC", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "read": [{"ask": ":READ? \"defbuffer1\", SOUR, READ", "fields": ["voltage", "current"]}], "leave": [{"send": ":SOUR:VOLT:ILIM 0.00001", "ask": null, "expect": null, "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}, {"send": null, "ask": ":SOUR:VOLT:ILIM?", "expect": "0.00001", "within": 0.0, "above": null, "bits_set": 0, "bits_clear": 0}], "holds_voltage": true}}, "resource": "TCPIP::127.0.0.1::42527::SOCKET", "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 9600, "rts_cts": false, "timeout_s": 30.0, "stray_text": false}, "options": {"sense": "four-wire", "terminals": "rear"}, "address": null}, "impedance": {"role": "impedance", "profile": {"description": "PalmSens EmStat4 HR", "driver": "methodscript", "emulator": "palmsens-emstat4", "risks": {}, "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 921600, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "serial": {}, "identity": {"ask": "t", "pattern": "^t(es4_hr|mes4hr)", "confirm": []}, "ratings": {"max_voltage_v": 6.0, "min_voltage_v": 0.0, "max_current_a": 0.2, "min_current_a": 0.0, "max_power_w": null, "voltage_accuracy_v": 0.005, "current_accuracy_a": 0.005, "fastest_sample_s": 1.0, "off_delay_s": 0.0, "watchdog_s": null, "min_frequency_hz": 0.001, "max_frequency_hz": 200000.0}, "constants": {}, "options": {}, "commands": {"errors": null, "setup": [], "off": [], "confirm_off": null, "ratings": {}, "read": []}, "rest": null, "charge": null, "discharge": null}, "resource": "TCPIP::127.0.0.1::44319::SOCKET", "connection": {"read_termination": "\n", "write_termination": "\n", "baud_rate": 921600, "rts_cts": false, "timeout_s": 30.0, "stray_text": false}, "options": {}, "address": null}, "chamber": {"role": "chamber", "profile": {"description": "ESPEC chamber", "driver": "espec", "emulator": "espec-chamber", "risks": {}, "connection": {"read_termination": "\r\n", "write_termination": "\r\n", "baud_rate": 19200, "rts_cts": false, "timeout_s": 2.0, "stray_text": false}, "serial": {}, "identity": {"ask": "TYPE?", "pattern": "^[A-Za-z][^:]*,[^:]*,\\s*\\d+(\\.\\d*)?\\s*$", "confirm": []}, "ratings": {"max_voltage_v": null, "min_voltage_v": 0.0, "max_current_a": null, "min_current_a": 0.0, "max_power_w": null, "voltage_accuracy_v": 0.005, "current_accuracy_a": 0.005, "fastest_sample_s": 0.5, "off_delay_s": 0.0, "watchdog_s": null, "min_frequency_hz": null, "max_frequency_hz": null}, "constants": {}, "options": {}, "commands": {"errors": null, "setup": [], "off": [], "confirm_off": null, "ratings": {}, "read": []}, "rest": null, "charge": null, "discharge": null}, "resource": "TCPIP::127.0.0.1::40577::SOCKET", "connection": {"read_termination": "\r\n", "write_termination": "\r\n", "baud_rate": 19200, "rts_cts": false, "timeout_s": 30.0, "stray_text": false}, "options": {}, "address": null}}, "sensors": {"voltage_sigma_v": 0.0002, "current_sigma_a": null, "current_offset_a": 0.001, "current_gain": null}, "cells": {"V1": {"capacity_ah": 0.5, "full_v": 4.2, "empty_v": 3.0, "max_voltage_v": 4.25, "min_voltage_v": 2.9, "max_charge_a": 1.0, "max_discharge_a": 1.0, "min_temperature_c": -20.0, "max_temperature_c": 50.0, "min_charge_temperature_c": 5.0}}}','{"name": "recipe", "ops": [{"place": "recipe.toml, step 1", "uses": "", "step": {"do": "checkup"}, "waveform": null}, {"place": "recipe.toml, step 2", "uses": "", "step": {"do": "begin", "name": "steps", "purpose": "fit"}, "waveform": null}, {"place": "recipe.toml, step 3", "uses": "", "step": {"do": "chamber", "temperature_c": 25.0, "soak_s": 20.0, "tolerance_k": 3.0, "timeout_s": 14400.0}, "waveform": null}, {"place": "recipe.toml, step 4", "uses": "passes = 100", "step": {"until": {"time_s": null, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "do": "repeat", "times": 100}, "waveform": null}, {"place": "recipe.toml, step 4.1", "uses": "pulse_c = 1", "step": {"until": {"time_s": 20.0, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": 10.0, "measures_capacity": false, "current_a": null, "current_c": -1.0, "do": "current"}, "waveform": null}, {"place": "recipe.toml, step 4.2", "uses": "", "step": {"until": {"time_s": 20.0, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": 0.001}, "sample_s": 10.0, "do": "rest", "settle_s": 20.0}, "waveform": null}, {"place": "recipe.toml, step 4.3", "uses": "", "step": {"until": {"time_s": 20.0, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": 0.1, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": 10.0, "measures_capacity": false, "current_a": 0.5, "current_c": null, "do": "cccv", "voltage_v": null}, "waveform": null}, {"place": "recipe.toml, step 4", "uses": "", "step": {"do": "again"}, "waveform": null}, {"place": "recipe.toml, step 5.1", "uses": "watts = -1.0", "step": {"until": {"time_s": 3.0, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": null, "measures_capacity": false, "do": "power", "power_w": -1.0, "power_e": null}, "waveform": null}, {"place": "recipe.toml, step 5.1", "uses": "watts = 1.0", "step": {"until": {"time_s": 3.0, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": null, "measures_capacity": false, "do": "power", "power_w": 1.0, "power_e": null}, "waveform": null}, {"place": "recipe.toml, step 6", "uses": "", "step": {"until": {"time_s": null, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": null, "do": "chirp", "amplitude_a": null, "amplitude_c": 0.5, "start_hz": 0.02, "end_hz": 0.1, "duration_s": 50.0, "fade": true}, "waveform": {"ends_s": [1.25, 2.5, 3.7500000000000004, 5.0, 6.25, 7.500000000000001, 8.75, 10.0, 11.25, 12.5, 13.750000000000002, 15.000000000000002, 16.25, 17.5, 18.75, 20.0, 21.250000000000004, 22.5, 23.75, 25.0, 26.25, 27.500000000000004, 28.750000000000004, 30.000000000000004, 31.25, 32.5, 33.75, 35.0, 36.25000000000001, 37.5, 38.75, 40.0, 41.25, 42.50000000000001, 43.75, 45.0, 46.25, 47.5, 48.75000000000001, 50.0], "values": [-0.25, -0.22338710857853103, -0.19394255604450195, -0.16188129123303205, -0.1275383605482361, -0.09138416151383089, -0.05403669349347498, -0.016268817181421594, 0.020991870408182716, 0.05667328219122792, 0.08958214874082467, 0.1184432854393281, 0.14195729595674325, 0.1588782348421691, 0.16811110395470255, 0.1688265756999756, 0.16058694641393528, 0.1434730810357382, 0.11819728264344309, 0.08618218029549318, 0.04958184107556036, 0.011219781108163785, -0.025578828054737147, -0.057274706491011795, -0.08051911117524008, -0.09264776706045072, -0.09220391236915385, -0.07939532750840167, -0.056361498938160906, -0.027117795674784843, 0.0029303948978598457, 0.02793508652472353, 0.04291664932100391, 0.04517225455565109, 0.03535453985116108, 0.017716349341316707, -0.0008797370391593937, -0.01323269686855527, -0.01480771043796786, -0.006272104086551794], "unit": "A"}}, {"place": "recipe.toml, step 7", "uses": "", "step": {"until": {"time_s": null, "voltage_below_v": null, "voltage_above_v": null, "current_below_a": null, "current_below_c": null, "charge_ah": null, "charge_fraction": null, "soc_below": null, "soc_above": null, "soh_below": null, "settled_v": null}, "sample_s": null, "do": "profile", "file": "load.csv", "scale": 0.5, "stamps": null}, "waveform": {"ends_s": [6.0, 10.0], "values": [-0.25, 0.125], "unit": "A"}}, {"place": "spectrum.toml, step 1", "uses": "", "step": {"do": "begin", "name": "spectrum", "purpose": "other"}, "waveform": null}, {"place": "spectrum.toml, step 2", "uses": "highest_hz = 1000, lowest_hz = 10, points_per_decade = 3", "step": {"do": "eis", "highest_hz": 1000.0, "lowest_hz": 10.0, "points_per_decade": 3, "amplitude_a": null, "amplitude_c": null, "amplitude_v": null}, "waveform": null}], "notes": []}');
CREATE TABLE bench_progress (
	job_id INTEGER NOT NULL, 
	status TEXT NOT NULL, 
	cause TEXT, 
	state JSON NOT NULL, 
	updated_at TEXT NOT NULL, 
	CONSTRAINT pk_bench_progress PRIMARY KEY (job_id), 
	CONSTRAINT fk_bench_progress_job_id FOREIGN KEY(job_id) REFERENCES bench_jobs (id)
);
INSERT INTO "bench_progress" VALUES(1,'stopped','Ctrl-C was pressed','{"time_s": 221.5, "wall_s": 1798137168.8182359, "charge_ah": -0.002777879825717639, "throughput_ah": 0.019444393752993967, "current_a": -6.706618e-08, "voltage_v": 3.640858, "temperature_c": 25.0, "index": 5, "loops": [{"index": 3, "start_s": 21.4, "start_ah": -3.789565555555562e-12, "passes": 3, "lowest_v": 3.575684, "highest_v": 3.765223}], "step_s": 221.4, "step_ah": -0.0027778798238546894, "paused_s": 0.0, "run_name": "steps", "run_purpose": "fit", "run_s": 0.0, "run_ah": 0.0, "full_ah": null, "counted": true, "capacity_ah": null, "low_v": 3.575684, "high_v": 3.765223, "loaded_s": 221.4, "demand_a": 0.0, "bound_v": 0.0, "output_off": true, "climate": 2, "soak_owed": false, "throttled": false}','2026-12-24T18:29:10Z');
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
INSERT INTO "bench_runs" VALUES(1,1,1,0,0.0,NULL,NULL);
CREATE TABLE cells (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	rated_capacity_ah DOUBLE, 
	created_at TEXT NOT NULL, 
	CONSTRAINT pk_cells PRIMARY KEY (id), 
	CONSTRAINT uq_cells_name UNIQUE (name)
);
INSERT INTO "cells" VALUES(1,'V1',0.5,'2026-12-24T18:29:09Z');
INSERT INTO "cells" VALUES(2,'B1',2.5,'2026-12-24T18:29:11Z');
INSERT INTO "cells" VALUES(3,'B2',2.5,'2026-12-24T18:29:12Z');
INSERT INTO "cells" VALUES(4,'Type',2.5,'2026-12-24T18:29:12Z');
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
CREATE TABLE covariances (
	set_id INTEGER NOT NULL, 
	labels JSON NOT NULL, 
	matrix BLOB NOT NULL, 
	CONSTRAINT pk_covariances PRIMARY KEY (set_id), 
	CONSTRAINT fk_covariances_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id)
);
INSERT INTO "covariances" VALUES(1,'[["capacity_ah", 0], ["ocv_v", 0], ["ocv_v", 1], ["ocv_v", 2], ["ocv_v", 3], ["ocv_v", 4], ["ocv_v", 5], ["ocv_v", 6], ["ocv_v", 7], ["ocv_v", 8], ["r0_ohm", 0], ["r1_ohm", 0], ["tau1_s", 0], ["r2_ohm", 0], ["tau2_s", 0]]',X'0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000927B41BD4ADE633E63167C2D6E1B5C3E785955332521573E4BFFC78815124E3E9FAE1C19B3003F3E0DF9C7F383AE1B3EFE5917441038283E15A762A82944323E7666A98F38B2423EF6DC1375D590333E32A7E7F79966383E1A66455D6F27EB3E86AA6859E340453EA518A029DA0E323F000000000000000063167C2D6E1B5C3E51530B884102843E76419A3A5A25503EFA193DC7C740763EB7AB009415225E3E7A0E72F7A09F6E3EBBBECC4E9138683EB5BBEE25A93F573EBB0053F06E9A44BED9007AD0D3162F3E077DF5CB9B93433E07BC91E24265EC3E2859539128FC453EFD6238FF899C1E3F0000000000000000785955332521573E76419A3A5A25503EC2BD262A2E058E3E1021E379670426BE64E5DE4AF0BC4F3EC977AD33F04C523ECAD1A1EB8BF84F3E926BE45F3F4D453EFA0AB1A6BC3534BEAF061F55E8D61C3ED9D4C68FE8AE363E733E3CC9A994DE3EECE3FE2F910E3B3EBBCFB3757288133F00000000000000004BFFC78815124E3EFA193DC7C740763E1021E379670426BEE4E596B1DD2D803E32F78F4DCC0C573E72D96C889148703E96797BA52FB8653E985BCEF4B775533EA15D84EF848144BE2A3B7E95358BFB3D89F4C8C1C56B313E959F5D7CDF56D03E8A4D4A07578D443EE4A11DA8E944EFBE00000000000000009FAE1C19B3003F3EB7AB009415225E3E64E5DE4AF0BC4F3E32F78F4DCC0C573E7FE95BD1B230813E9C88A5067471323EE85FE92BB3BA563E7036432A9FEC463E86F71A353A6648BE66191D8161D7023E721B1C7C1727243E0C60CBA5DFC3CC3EF553B01E1793303ECCC7C089959113BF00000000000000000DF9C7F383AE1B3E7A0E72F7A09F6E3EC977AD33F04C523E72D96C889148703E9C88A5067471323E18EE335C02FF7B3EF375D4F87CD8663EC2ED9133B2B3533E6EA61FA584BB4EBE3CDC6E52E1C9223E5D51EEBBD65D1F3ED86FE0270629DD3E56B5AEA319A9223E7D245FA86E031BBF0000000000000000FE5917441038283EBBBECC4E9138683ECAD1A1EB8BF84F3E96797BA52FB8653EE85FE92BB3BA563EF375D4F87CD8663EADFD2CD30466773E0312EC1EA9BD423ECAD536C7B6614FBE3FE41FDF2DE94E3ECBD464064B1D393ED3868C51B770023F3AC82F5197BA49BEDF38120DF056F73E000000000000000015A762A82944323EB5BBEE25A93F573E926BE45F3F4D453E985BCEF4B775533E7036432A9FEC463EC2ED9133B2B3533E0312EC1EA9BD423E452040F5729A5E3E844A0FA60A8D47BEFD392F8F69062F3EC17E5676588C403E351CBBA844AEEB3E0D4FCB8C3DAA34BEB821B1868396053F00000000000000007666A98F38B2423EBB0053F06E9A44BEFA0AB1A6BC3534BEA15D84EF848144BE86F71A353A6648BE6EA61FA584BB4EBECAD536C7B6614FBE844A0FA60A8D47BE4C32F969B1F37E3E16FA1D8EFB7047BEA202785CBE0E3FBED566C437A13402BF451A599D1EC8523EB86E7D9602F7043F0000000000000000F6DC1375D590333ED9007AD0D3162F3EAF061F55E8D61C3E2A3B7E95358BFB3D66191D8161D7023E3CDC6E52E1C9223E3FE41FDF2DE94E3EFD392F8F69062F3E16FA1D8EFB7047BE9F0F6D77F5DA5F3E96AC25BD64A741BEE7D31BBBC77B0C3F43613630F4B251BEBCFD4C216088233F000000000000000032A7E7F79966383E077DF5CB9B93433ED9D4C68FE8AE363E89F4C8C1C56B313E721B1C7C1727243E5D51EEBBD65D1F3ECBD464064B1D393EC17E5676588C403EA202785CBE0E3FBE96AC25BD64A741BE18EAC63C7580523E301FA97F423BB8BEDA488DE0C18F25BE6CD9019560FC183F00000000000000001A66455D6F27EB3E07BC91E24265EC3E733E3CC9A994DE3E959F5D7CDF56D03E0C60CBA5DFC3CC3ED86FE0270629DD3ED3868C51B770023F351CBBA844AEEB3ED566C437A13402BFE7D31BBBC77B0C3F301FA97F423BB8BE63DCA3160941BE3F46581D44A32804BFC7920585B576D83F000000000000000086AA6859E340453E2859539128FC453EECE3FE2F910E3B3E8A4D4A07578D443EF553B01E1793303E56B5AEA319A9223E3AC82F5197BA49BE0D4FCB8C3DAA34BE451A599D1EC8523E43613630F4B251BEDA488DE0C18F25BE46581D44A32804BFECF083EC9AEA563E9CA1D0B1DC9212BF0000000000000000A518A029DA0E323FFD6238FF899C1E3FBBCFB3757288133FE4A11DA8E944EFBECCC7C089959113BF7D245FA86E031BBFDF38120DF056F73EB821B1868396053FB86E7D9602F7043FBCFD4C216088233F6CD9019560FC183FC7920585B576D83F9CA1D0B1DC9212BF94CC6E4772F10F40');
INSERT INTO "covariances" VALUES(2,'[["capacity_ah", 0], ["ocv_v", 0], ["ocv_v", 1], ["ocv_v", 2], ["ocv_v", 3], ["ocv_v", 4], ["ocv_v", 5], ["ocv_v", 6], ["ocv_v", 7], ["ocv_v", 8], ["r0_ohm", 0], ["r1_ohm", 0], ["tau1_s", 0], ["r2_ohm", 0], ["tau2_s", 0]]',X'0000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000000CECF1B4C08F6393EF099FF959C81E1BDEC9F644D9D910C3EFB711A4F072D003E489AB17FCCCBF4BD282F32B275F3F03D8AB7086791301C3E9A4F7C1F65A6FD3D6D08AB8DAB441BBE7A84E4C09839013EACE4C6D4C117253ED2FACF5A7A88CB3E08B9A22796991ABE90BA379A32CD113F0000000000000000F099FF959C81E1BD18542A334F88853E689AE28758C9753E175D6D8DD6506F3E24C045D3AB40723ED93053D63BDD6F3ECC5C346D8DF86F3ECD8F849A73EA553E386965F3AA2669BEB91CE0306193F0BD31DBC0330C1B4F3E624AF6FA8402F43EEC0248D24A86493E4C3604E5BDA213BF0000000000000000EC9F644D9D910C3E689AE28758C9753ED246B6CFAE58763E5A0D5F5E4986523E9B04B643627B6E3EBDA27A01AB5B643EB7B2ECC5FBFA633EB063552524E14E3EBEE8C91F32335CBE1B50FA5DF51E01BEC91F9D04035E433E9EC2D1471EEDE73E44150512D74F413E259BC53C9C620FBF0000000000000000FB711A4F072D003E175D6D8DD6506F3E5A0D5F5E4986523EF782EDD3AD31783EE5E545F6C94C523EB8B71A41ED9B613E75C84F2BA807613E44211E4C49914C3E22112D6AB57459BE620DDEA5CDC402BE4CA89AC86B13443E7109C5316ED7E83E3FDCC91FCD463B3E2207E633DAD20EBF0000000000000000489AB17FCCCBF4BD24C045D3AB40723E9B04B643627B6E3EE5E545F6C94C523EC8991CEB2AB1773E812C250BB207633EA4D28A6D6F4D6A3E5E3EB2B10429513EABC4C4C7AB285ABEE3BF28CA6A5FF2BD2E6DCE15B1A7463EBAFAA03EFC42ED3E63EDEA8FBB00373EB9ECC4FAE16B17BF0000000000000000282F32B275F3F03DD93053D63BDD6F3EBDA27A01AB5B643EB8B71A41ED9B613E812C250BB207633E4A3FB791E72B763E16FB03CF6BDE5BBE5B3C891A49F34B3E7378CD9113F159BEF2590F47A074E5BD6BAD47BE1B6C4A3E656B0689D3DFF13E94D5B4A88E6E223E2742FFC9DF1CF3BE00000000000000008AB7086791301C3ECC5C346D8DF86F3EB7B2ECC5FBFA633E75C84F2BA807613EA4D28A6D6F4D6A3E16FB03CF6BDE5BBE0B92FE33A62B863EB0D7C3010122403ED73D8D260C6661BE5294F5137358103EF5FD5B9032435E3EBC4F0E0AD5F0053F667460E34A504BBEF7D0D972EA24173F00000000000000009A4F7C1F65A6FD3DCD8F849A73EA553EB063552524E14E3E44211E4C49914C3E5E3EB2B10429513E5B3C891A49F34B3EB0D7C3010122403E84B310E0F9D85C3EB0790C3729E94BBE369F551EED8C20BEEA2B56759A0E3A3E44B6CF777BE3CB3EB1CB780CF65F003E0AADC9A02165CCBE00000000000000006D08AB8DAB441BBE386965F3AA2669BEBEE8C91F32335CBE22112D6AB57459BEABC4C4C7AB285ABE7378CD9113F159BED73D8D260C6661BEB0790C3729E94BBE95B179B0F369793E948E45D7381239BEF3DCD028A70D59BEE4B3052AC3BB05BF431D1159B9A0503E6864327D0C151DBF00000000000000007A84E4C09839013EB91CE0306193F0BD1B50FA5DF51E01BE620DDEA5CDC402BEE3BF28CA6A5FF2BDF2590F47A074E5BD5294F5137358103E369F551EED8C20BE948E45D7381239BEB5620289F0AE493E7E90AE77C93833BE6E108519F2D3E63EB6850EF92FF525BE371F5667013B013F0000000000000000ACE4C6D4C117253E31DBC0330C1B4F3EC91F9D04035E433E4CA89AC86B13443E2E6DCE15B1A7463E6BAD47BE1B6C4A3EF5FD5B9032435E3EEA2B56759A0E3A3EF3DCD028A70D59BE7E90AE77C93833BE748B4D32570B603E52CB6174EB6AFE3EDE9985F0858553BE00EF9A628C25223F0000000000000000D2FACF5A7A88CB3E624AF6FA8402F43E9EC2D1471EEDE73E7109C5316ED7E83EBAFAA03EFC42ED3E656B0689D3DFF13EBC4F0E0AD5F0053F44B6CF777BE3CB3EE4B3052AC3BB05BF6E108519F2D3E63E52CB6174EB6AFE3EF91139CF0828B13F443A0C465398FFBE78613BC1D7E5CA3F000000000000000008B9A22796991ABEEC0248D24A86493E44150512D74F413E3FDCC91FCD463B3E63EDEA8FBB00373E94D5B4A88E6E223E667460E34A504BBEB1CB780CF65F003E431D1159B9A0503EB6850EF92FF525BEDE9985F0858553BE443A0C465398FFBE67FC792E6D18563E46D81B367BC021BF000000000000000090BA379A32CD113F4C3604E5BDA213BF259BC53C9C620FBF2207E633DAD20EBFB9ECC4FAE16B17BF2742FFC9DF1CF3BEF7D0D972EA24173F0AADC9A02165CCBE6864327D0C151DBF371F5667013B013F00EF9A628C25223F78613BC1D7E5CA3F46D81B367BC021BF56D1B320A8070240');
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
INSERT INTO "parameter_sets" VALUES(1,2,1.0,2.5,NULL,2,1.31022307865595843663e-04,1.08588480716063654277e-07,'{"soc": [0.8944444444444445, 1.0]}','{"voltage_sigma_v": 0.0005312156245972883, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','least-squares','0.1.0',0,'{"capacity_ah": 2.5, "ocv": "identified", "soc0": [null], "rc_pairs": 2, "soc_points": 1, "hysteresis": null, "current_dependence": null, "surface_shift": null, "smoothing": 1.0}','{"2": 0.0006334309907521413}','["hppc.csv has no CC-CV charge to full, so its fullest point (OCV 4.126 V) is taken as SOC 1; if the cell was not full there, give the starting SOC (--soc0)"]','2026-12-24T18:29:11Z','[]');
INSERT INTO "parameter_sets" VALUES(2,3,1.0,2.5,NULL,2,4.51581412820675145904e-07,1.73685158777182734749e-05,'{"soc": [0.8944444444444445, 1.0]}','{"voltage_sigma_v": 0.00047435220831466997, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','least-squares','0.1.0',0,'{"capacity_ah": 2.5, "ocv": "identified", "soc0": [null], "rc_pairs": 2, "soc_points": 1, "hysteresis": null, "current_dependence": null, "surface_shift": null, "smoothing": 1.0}','{"2": 0.000400920192511724}','["hppc.csv has no CC-CV charge to full, so its fullest point (OCV 4.126 V) is taken as SOC 1; if the cell was not full there, give the starting SOC (--soc0)"]','2026-12-24T18:29:12Z','[]');
INSERT INTO "parameter_sets" VALUES(3,4,1.0,2.5,NULL,2,9.26473126544946835002e-05,1.22816353807767786408e-05,'{"soc": [0.8944444444444445, 1.0]}','{"voltage_sigma_v": 0.0005312156245972883, "current_sigma_a": null, "current_offset_a": null, "current_gain": null}','pool','0.1.0',0,'{"sources": [{"name": "B1, set 1", "soh": 1.0, "capacity_ah": 2.5, "temperature_c": null}, {"name": "B2, set 2", "soh": 1.0, "capacity_ah": 2.5, "temperature_c": null}]}','{}','[]','2026-12-24T18:29:12Z','[]');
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
INSERT INTO "parameter_values" VALUES(1,'ocv_v',0,NULL,NULL,NULL,8.94444444444444486386e-01,4.0279133949161769479e+00,1.92373710895871923368e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',1,NULL,NULL,NULL,9.07291666666666718477e-01,4.03919369513037640473e+00,3.86105257228674643779e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',2,NULL,NULL,NULL,0.920138888888889,4.0496541641375651821e+00,4.72935709556262877904e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',3,NULL,NULL,NULL,9.32986111111111182658e-01,4.06074462502368938032e+00,3.47194708453379507866e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',4,NULL,NULL,NULL,9.45833333333333303727e-01,4.07245235300946095691e+00,3.57878727002359955759e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',5,NULL,NULL,NULL,9.58680555555555535818e-01,4.08378457984657483592e+00,3.22945367828195899553e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',6,NULL,NULL,NULL,9.71527777777777767909e-01,4.09618073105757840579e+00,2.95239303755492421901e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',7,NULL,NULL,NULL,0.984375,4.10891485185284821568e+00,1.68824049312682906162e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'ocv_v',8,NULL,NULL,NULL,1.0,4.12614958567923295618e+00,3.39565765604125566722e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'r0_ohm',0,NULL,NULL,NULL,NULL,3.02002383727976338179e-02,1.7224275741495456227e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'r1_ohm',0,NULL,NULL,NULL,NULL,1.45141272041258741209e-02,0.000131267412841839,0.0);
INSERT INTO "parameter_values" VALUES(1,'tau1_s',0,NULL,NULL,NULL,NULL,1.18517066828438668581e+01,3.43772981780375297411e-01,0.0);
INSERT INTO "parameter_values" VALUES(1,'r2_ohm',0,NULL,NULL,NULL,NULL,2.03004257897435765045e-02,1.46091017120382823816e-04,0.0);
INSERT INTO "parameter_values" VALUES(1,'tau2_s',0,NULL,NULL,NULL,NULL,1.18433156599714479279e+02,1.9982226480575286942e+00,0.0);
INSERT INTO "parameter_values" VALUES(2,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',0,NULL,NULL,NULL,8.94444444444444486386e-01,4.02796090599175382607e+00,7.77465836285547834925e-05,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',1,NULL,NULL,NULL,9.07291666666666718477e-01,4.03867241077333272158e+00,4.00536287319481359731e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',2,NULL,NULL,NULL,0.920138888888889,4.04947599295326288171e+00,2.8852537493689037933e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',3,NULL,NULL,NULL,9.32986111111111182658e-01,4.06046825991878890249e+00,3.00216408575812085651e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',4,NULL,NULL,NULL,9.45833333333333303727e-01,4.07135763701762076749e+00,2.9708551881390388551e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',5,NULL,NULL,NULL,9.58680555555555535818e-01,4.08391063019083588869e+00,2.873939493206982684e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',6,NULL,NULL,NULL,9.71527777777777767909e-01,4.09502210952252898579e+00,4.06427278793125091108e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',7,NULL,NULL,NULL,0.984375,4.10864621588415523945e+00,1.6390968992865758585e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'ocv_v',8,NULL,NULL,NULL,1.0,4.12586153344655048869e+00,0.000307691502477258,0.0);
INSERT INTO "parameter_values" VALUES(2,'r0_ohm',0,NULL,NULL,NULL,NULL,3.01452867619181885672e-02,1.09360621085694223616e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'r1_ohm',0,NULL,NULL,NULL,NULL,0.0149617382781377,1.72872311822676126948e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'tau1_s',0,NULL,NULL,NULL,NULL,1.21135728088013507888e+01,2.58876663002879592312e-01,0.0);
INSERT INTO "parameter_values" VALUES(2,'r2_ohm',0,NULL,NULL,NULL,NULL,1.98064944471063840436e-02,1.43450199358659399515e-04,0.0);
INSERT INTO "parameter_values" VALUES(2,'tau2_s',0,NULL,NULL,NULL,NULL,1.23320390900463664255e+02,1.50124569840258859088e+00,0.0);
INSERT INTO "parameter_values" VALUES(3,'capacity_ah',0,NULL,NULL,NULL,NULL,2.5,0.0,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',0,NULL,NULL,NULL,8.94444444444444486386e-01,4.02793715045396538698e+00,1.03745091341422480024e-04,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',1,NULL,NULL,NULL,9.07291666666666718477e-01,4.03893305295185456316e+00,2.78166580990283165454e-04,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',2,NULL,NULL,NULL,0.920138888888889,4.0495650785454140319e+00,2.76999583644072899357e-04,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',3,NULL,NULL,NULL,9.32986111111111182658e-01,4.06060644247123914141e+00,2.29496218681368545225e-04,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',4,NULL,NULL,NULL,9.45833333333333303727e-01,4.0719049950135408622e+00,2.32560201200547280635e-04,0.00070073750936456);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',5,NULL,NULL,NULL,9.58680555555555535818e-01,4.0838476050187058064e+00,2.16153297862788134004e-04,0.0);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',6,NULL,NULL,NULL,9.71527777777777767909e-01,4.09560142029005369579e+00,2.51171942814684462288e-04,7.38259602731675232574e-04);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',7,NULL,NULL,NULL,0.984375,4.10878053386850172756e+00,1.17651972017939271332e-04,9.16442513111811129199e-05);
INSERT INTO "parameter_values" VALUES(3,'ocv_v',8,NULL,NULL,NULL,1.0,4.12600555956289127834e+00,0.000229117311582423,0.0);
INSERT INTO "parameter_values" VALUES(3,'r0_ohm',0,NULL,NULL,NULL,NULL,3.01727625673579094578e-02,1.02013862938028760209e-04,0.0);
INSERT INTO "parameter_values" VALUES(3,'r1_ohm',0,NULL,NULL,NULL,NULL,1.47379327411317866125e-02,1.08531066830085988483e-04,2.76802911571495788203e-04);
INSERT INTO "parameter_values" VALUES(3,'tau1_s',0,NULL,NULL,NULL,NULL,1.19826397458226097114e+01,2.1517259912084341078e-01,0.0);
INSERT INTO "parameter_values" VALUES(3,'r2_ohm',0,NULL,NULL,NULL,NULL,2.00534601184249802741e-02,1.02372536575132201176e-04,0.000317842434438884);
INSERT INTO "parameter_values" VALUES(3,'tau2_s',0,NULL,NULL,NULL,NULL,1.20876773750089071767e+02,1.24966319444303852748e+00,2.9697160396439468144e+00);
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
INSERT INTO "runs" VALUES(1,1,'steps','fit','bench',NULL,'open:c7293b4f9cc30d47',226,221.5,25.0,'["stop at 222 s: Ctrl-C was pressed"]','2026-12-24T18:29:09Z');
INSERT INTO "runs" VALUES(2,2,'hppc.csv','fit','csv','c7a7fc323604806dc7725b6c69ceb13fa6b1c112ea77068f88c26962c8503e20','ea1ccd75cf59cc2e47a69317de0313fdf24f0965214d1a0edfb7415811d0a0e7',120,1480.0,NULL,'[]','2026-12-24T18:29:11Z');
INSERT INTO "runs" VALUES(3,3,'hppc.csv','fit','csv','883c979891b9d709d27d23c7c2ad9fbd10a6f19b1344383cf91b789a08ae81a5','215390b6e739a405d0a769472bb7d06636edcda561766317232f368b7703ffff',120,1480.0,NULL,'[]','2026-12-24T18:29:12Z');
INSERT INTO "runs" VALUES(4,2,'drive.csv','validation','csv','f8d48530e43aa89a2cd508a91624f8836429b6c7f7223ebebd77a405c8a0f2ee','9fbd5a83e63c491c083c3149826b1e8b77b1cea2e74e95e9578f6888176291e9',134,1330.0,NULL,'[]','2026-12-24T18:29:12Z');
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
INSERT INTO "samples" VALUES(1,0,0.0,-8.789337e-08,3.675021,25.0,0.0);
INSERT INTO "samples" VALUES(1,1,6.4,-7.456544e-08,3.6749,25.0,-1.32560782222222231171e-10);
INSERT INTO "samples" VALUES(1,2,11.4,-5.031995e-08,3.67505,25.0,-2.02449601666666659151e-10);
INSERT INTO "samples" VALUES(1,3,16.4,3.681326e-09,3.675023,25.0,-1.97336648888888872019e-10);
INSERT INTO "samples" VALUES(1,4,21.4,1.393539e-07,3.67505,25.0,-3.78956555555556171823e-12);
INSERT INTO "samples" VALUES(1,5,21.5,-0.5000027,3.618945,25.0,-1.38889676784546442869e-05);
INSERT INTO "samples" VALUES(1,6,2.15999999999999978692e+01,-0.4999733,3.617028,25.0,-2.77771149006765707793e-05);
INSERT INTO "samples" VALUES(1,7,21.7,-0.500004,3.615494,25.0,-4.16661149006767659447e-05);
INSERT INTO "samples" VALUES(1,8,2.17999999999999971578e+01,-0.4999957,3.613891,25.0,-5.55548843451209131997e-05);
INSERT INTO "samples" VALUES(1,9,21.9,-0.4999834,3.61266,25.0,-6.94433121228988894024e-05);
INSERT INTO "samples" VALUES(1,10,22.025,-0.5000127,3.611167,25.0,-8.68048642062322153584e-05);
INSERT INTO "samples" VALUES(1,11,22.18125,-0.5000216,3.609471,25.0,-1.08507190595121102896e-04);
INSERT INTO "samples" VALUES(1,12,22.3765625,-0.5000185,3.607727,25.0,-1.35634930395468332898e-04);
INSERT INTO "samples" VALUES(1,13,22.620703125,-0.4999905,3.606045,25.0,-1.69542706274374580183e-04);
INSERT INTO "samples" VALUES(1,14,22.92587890625,-0.4999921,3.604355,25.0,-2.1192756175668795251e-04);
INSERT INTO "samples" VALUES(1,15,23.3073486328125,-0.5000123,3.602774,25.0,-2.6491077157860090695e-04);
INSERT INTO "samples" VALUES(1,16,2.37841857910156235784e+01,-0.5000226,3.601184,25.0,-3.31141148140083661863e-04);
INSERT INTO "samples" VALUES(1,17,2.43802322387695298284e+01,-0.4999805,3.599684,25.0,-4.13922148409867510319e-04);
INSERT INTO "samples" VALUES(1,18,2.51252902984619126409e+01,-0.4999966,3.598074,25.0,-5.17401730812308687998e-04);
INSERT INTO "samples" VALUES(1,19,2.60566128730773911566e+01,-0.5000204,3.596413,25.0,-6.46757365892381254693e-04);
INSERT INTO "samples" VALUES(1,20,2.72207660913467393011e+01,-0.5000155,3.594333,25.0,-8.0845032520059155294e-04);
INSERT INTO "samples" VALUES(1,21,2.86759576141834244822e+01,-0.4999988,3.591892,25.0,-1.01055977386406794539e-03);
INSERT INTO "samples" VALUES(1,22,3.04949470177292809576e+01,-0.5000014,3.589049,25.0,-1.26319789840798274785e-03);
INSERT INTO "samples" VALUES(1,23,32.7686837721616,-0.500009,3.585959,25.0,-1.57900035419880234097e-03);
INSERT INTO "samples" VALUES(1,24,35.610854715202,-0.4999992,3.582159,25.0,-1.97374568691642635759e-03);
INSERT INTO "samples" VALUES(1,25,39.1635683940025,-0.500001,3.578084,25.0,-2.46717912917029545336e-03);
INSERT INTO "samples" VALUES(1,26,41.4,-0.5000132,3.575684,25.0,-2.77780283025250282133e-03);
INSERT INTO "samples" VALUES(1,27,41.5,-8.209949e-08,3.631608,25.0,-2.7778028325330440286e-03);
INSERT INTO "samples" VALUES(1,28,41.6,-1.45107e-07,3.633387,25.0,-2.77780283656379415463e-03);
INSERT INTO "samples" VALUES(1,29,4.16999999999999957376e+01,-3.472725e-08,3.634879,25.0,-0.00277780283752844);
INSERT INTO "samples" VALUES(1,30,41.8,2.477749e-07,3.636263,25.0,-2.77780283064580409829e-03);
INSERT INTO "samples" VALUES(1,31,41.9,6.818154e-08,3.637349,25.0,-2.77780282875187247218e-03);
INSERT INTO "samples" VALUES(1,32,42.025,-2.210903e-08,3.638816,25.0,-2.77780282951954702458e-03);
INSERT INTO "samples" VALUES(1,33,42.18125,-9.655196e-08,3.640228,25.0,-0.00277780283371017);
INSERT INTO "samples" VALUES(1,34,42.3765625,9.959638e-08,3.641832,25.0,-2.7778028283067207442e-03);
INSERT INTO "samples" VALUES(1,35,42.620703125,9.7845e-08,3.643186,25.0,-2.77780282167118183767e-03);
INSERT INTO "samples" VALUES(1,36,42.92587890625,1.093856e-07,3.644531,25.0,-2.7778028123984495161e-03);
INSERT INTO "samples" VALUES(1,37,43.3073486328125,-2.339274e-07,3.645859,25.0,-2.77780283718628883196e-03);
INSERT INTO "samples" VALUES(1,38,4.37841857910156235806e+01,-3.658808e-08,3.646923,25.0,-2.77780284203255458178e-03);
INSERT INTO "samples" VALUES(1,39,4.43802322387695298306e+01,-6.262768e-08,3.647998,25.0,-2.77780285240172277946e-03);
INSERT INTO "samples" VALUES(1,40,4.51252902984619126431e+01,2.651724e-09,3.648733,25.0,-2.77780285185292045643e-03);
INSERT INTO "samples" VALUES(1,41,4.60566128730773911587e+01,-1.162277e-07,3.649681,25.0,-2.77780288192110971431e-03);
INSERT INTO "samples" VALUES(1,42,4.72207660913467393033e+01,1.252276e-07,3.650595,25.0,-2.77780284142552279583e-03);
INSERT INTO "samples" VALUES(1,43,4.86759576141834244839e+01,2.34438e-07,3.651716,25.0,-2.7778027466610253314e-03);
INSERT INTO "samples" VALUES(1,44,5.04949470177292809597e+01,8.164233e-08,3.652949,25.0,-2.77780270540921043337e-03);
INSERT INTO "samples" VALUES(1,45,52.7686837721616,8.324488e-09,3.654378,25.0,-2.77780270015151771467e-03);
INSERT INTO "samples" VALUES(1,46,55.610854715202,6.067918e-08,3.656111,25.0,-2.77780265224579492322e-03);
INSERT INTO "samples" VALUES(1,47,59.1635683940025,6.799031e-08,3.657619,25.0,-2.77780258514854355711e-03);
INSERT INTO "samples" VALUES(1,48,61.4,2.450109e-08,3.658646,25.0,-2.77780256992770681334e-03);
INSERT INTO "samples" VALUES(1,49,61.5,0.5000225,3.714676,25.0,-2.76391305603881790378e-03);
INSERT INTO "samples" VALUES(1,50,61.6,0.5000124,3.716531,25.0,-2.75002382270548434428e-03);
INSERT INTO "samples" VALUES(1,51,6.16999999999999957376e+01,0.4999896,3.718256,25.0,-2.73613522270548534601e-03);
INSERT INTO "samples" VALUES(1,52,61.8,0.5000112,3.719758,25.0,-2.72224602270548527577e-03);
INSERT INTO "samples" VALUES(1,53,61.9,0.5000078,3.721225,25.0,-2.70835691714992965808e-03);
INSERT INTO "samples" VALUES(1,54,62.025,0.5000028,3.722649,25.0,-2.69099570881659640869e-03);
INSERT INTO "samples" VALUES(1,55,62.18125,0.5000128,3.724306,25.0,-2.66929376437215204465e-03);
INSERT INTO "samples" VALUES(1,56,62.3765625,0.5000151,3.726029,25.0,-2.64216620903361034539e-03);
INSERT INTO "samples" VALUES(1,57,62.620703125,0.5000145,3.72789,25.0,-2.60825680555053750209e-03);
INSERT INTO "samples" VALUES(1,58,62.92587890625,0.4999995,3.729785,25.0,-2.56587132276245169851e-03);
INSERT INTO "samples" VALUES(1,59,63.3073486328125,0.4999865,3.731405,25.0,-2.51289084680691261405e-03);
INSERT INTO "samples" VALUES(1,60,6.37841857910156235806e+01,0.5000097,3.733244,25.0,-2.4466621789119135516e-03);
INSERT INTO "samples" VALUES(1,61,6.43802322387695369343e+01,0.5000066,3.734952,25.0,-2.36387685730538249853e-03);
INSERT INTO "samples" VALUES(1,62,6.51252902984619197468e+01,0.4999882,3.736673,25.0,-2.26039901337174702761e-03);
INSERT INTO "samples" VALUES(1,63,66.0566128730774,0.4999847,3.73883,25.0,-2.13105261390720591985e-03);
INSERT INTO "samples" VALUES(1,64,6.72207660913467464069e+01,0.4999801,3.741194,25.0,-1.9693711021056417923e-03);
INSERT INTO "samples" VALUES(1,65,6.86759576141834315876e+01,0.4999707,3.744031,25.0,-1.76727301202044082689e-03);
INSERT INTO "samples" VALUES(1,66,7.04949470177292880634e+01,0.4999722,3.747279,25.0,-1.51464964150168821498e-03);
INSERT INTO "samples" VALUES(1,67,7.27686837721616086582e+01,0.4999946,3.751014,25.0,-1.19885628065788656798e-03);
INSERT INTO "samples" VALUES(1,68,7.56108547152020094017e+01,0.4999712,3.755509,25.0,-8.04133053714264109217e-04);
INSERT INTO "samples" VALUES(1,69,7.91635683940025103311e+01,0.4999949,3.760365,25.0,-3.10705631336350590089e-04);
INSERT INTO "samples" VALUES(1,70,81.4,0.5000107,3.763196,25.0,-8.34833316472804662367e-08);
INSERT INTO "samples" VALUES(1,71,81.5,-0.5000215,3.651466,25.0,-1.39729694427576012943e-05);
INSERT INTO "samples" VALUES(1,72,8.16000000000000085247e+01,-0.4999876,3.647909,25.0,-2.78615138872032303647e-05);
INSERT INTO "samples" VALUES(1,73,81.7,-0.5000007,3.644806,25.0,-4.17504222205357744101e-05);
INSERT INTO "samples" VALUES(1,74,8.18000000000000113652e+01,-0.4999934,3.641875,25.0,-5.5639127776092516071e-05);
INSERT INTO "samples" VALUES(1,75,81.9,-0.4999884,3.639355,25.0,-6.95276944427584e-05);
INSERT INTO "samples" VALUES(1,76,82.025,-0.5000001,3.636521,25.0,-8.68888090260917236255e-05);
INSERT INTO "samples" VALUES(1,77,82.18125,-0.5000058,3.633532,25.0,-1.08590449651091712794e-04);
INSERT INTO "samples" VALUES(1,78,82.3765625,-0.4999692,3.6304,25.0,-1.35715514755258394655e-04);
INSERT INTO "samples" VALUES(1,79,82.620703125,-0.5000083,3.627299,25.0,-1.6962449777392158345e-04);
INSERT INTO "samples" VALUES(1,80,82.92587890625,-0.5000121,3.624322,25.0,-2.12011048677241884224e-04);
INSERT INTO "samples" VALUES(1,81,83.3073486328125,-0.4999939,3.621472,25.0,-2.64992308764996887214e-04);
INSERT INTO "samples" VALUES(1,82,8.37841857910156306843e+01,-0.5000038,3.618889,25.0,-3.31220195176875654985e-04);
INSERT INTO "samples" VALUES(1,83,8.43802322387695369343e+01,-0.499976,3.616471,25.0,-4.14000450388599821899e-04);
INSERT INTO "samples" VALUES(1,84,8.51252902984619197468e+01,-0.5000125,3.614213,25.0,-5.17483323464138075462e-04);
INSERT INTO "samples" VALUES(1,85,86.0566128730774,-0.5000234,3.611653,25.0,-6.46839734646356191195e-04);
INSERT INTO "samples" VALUES(1,86,8.72207660913467464069e+01,-0.5000037,3.608782,25.0,-8.08528878119017802017e-04);
INSERT INTO "samples" VALUES(1,87,8.86759576141834315876e+01,-0.4999929,3.605416,25.0,-1.01063594188527633259e-03);
INSERT INTO "samples" VALUES(1,88,9.04949470177292880634e+01,-0.5000049,3.601685,25.0,-1.26327583489111122498e-03);
INSERT INTO "samples" VALUES(1,89,9.27686837721616086582e+01,-0.4999987,3.597195,25.0,-1.5790717852684388496e-03);
INSERT INTO "samples" VALUES(1,90,9.56108547152020094017e+01,-0.4999873,3.592295,25.0,-1.97380772303211221227e-03);
INSERT INTO "samples" VALUES(1,91,9.91635683940025103311e+01,-0.5000018,3.586669,25.0,-0.00246724195477791);
INSERT INTO "samples" VALUES(1,92,101.4,-0.500004,3.583471,25.0,-2.77785994053490227495e-03);
INSERT INTO "samples" VALUES(1,93,101.5,1.123852e-07,3.639231,25.0,-2.7778599374130913055e-03);
INSERT INTO "samples" VALUES(1,94,1.01600000000000008522e+02,-2.251424e-08,3.641019,25.0,-2.77785993803848687416e-03);
INSERT INTO "samples" VALUES(1,95,101.7,7.938783e-08,3.642405,25.0,-2.77785993583326952863e-03);
INSERT INTO "samples" VALUES(1,96,1.01800000000000011367e+02,4.031255e-08,3.643746,25.0,-2.77785993471347646827e-03);
INSERT INTO "samples" VALUES(1,97,101.9,-8.735467e-08,3.645012,25.0,-2.77785993713999508972e-03);
INSERT INTO "samples" VALUES(1,98,102.025,5.91424e-08,3.646327,25.0,-2.77785993508643941352e-03);
INSERT INTO "samples" VALUES(1,99,102.18125,-4.341823e-08,3.647641,25.0,-2.77785993697091115883e-03);
INSERT INTO "samples" VALUES(1,100,102.3765625,4.704212e-08,3.64917299999999977799e+00,25.0,-2.77785993441871268891e-03);
INSERT INTO "samples" VALUES(1,101,102.620703125,5.267933e-08,3.650433,25.0,-2.77785993084616678397e-03);
INSERT INTO "samples" VALUES(1,102,102.92587890625,-7.896156e-08,3.651795,25.0,-2.77785993753982109535e-03);
INSERT INTO "samples" VALUES(1,103,1.03307348632812505688e+02,4.695336e-08,3.652865,25.0,-2.77785993256446416335e-03);
INSERT INTO "samples" VALUES(1,104,1.03784185791015630688e+02,1.053856e-07,3.65391,25.0,-2.77785991860563918204e-03);
INSERT INTO "samples" VALUES(1,105,1.04380232238769536938e+02,-4.351685e-08,3.654605,25.0,-2.7778599258106570144e-03);
INSERT INTO "samples" VALUES(1,106,1.05125290298461919751e+02,-1.377281e-07,3.655283,25.0,-2.77785995431494318538e-03);
INSERT INTO "samples" VALUES(1,107,1.06056612873077398266e+02,-3.363903e-08,3.655907,25.0,-2.77785996301738429686e-03);
INSERT INTO "samples" VALUES(1,108,1.07220766091346746411e+02,5.758889e-08,3.65665,25.0,-2.77785994439452539953e-03);
INSERT INTO "samples" VALUES(1,109,1.08675957614183431591e+02,-1.002696e-07,3.65736,25.0,-0.00277785998492549);
INSERT INTO "samples" VALUES(1,110,1.10494947017729288067e+02,-5.706598e-08,3.658289,25.0,-2.77786001375949359593e-03);
INSERT INTO "samples" VALUES(1,111,1.12768683772161608662e+02,-3.039412e-08,3.659279,25.0,-2.77786003295622373893e-03);
INSERT INTO "samples" VALUES(1,112,1.15610854715202009406e+02,1.352176e-07,3.660394,25.0,-0.00277785992620302);
INSERT INTO "samples" VALUES(1,113,1.19163568394002510335e+02,-1.04587e-07,3.661493,25.0,-2.77786002941626027767e-03);
INSERT INTO "samples" VALUES(1,114,121.4,2.072388e-07,3.662041,25.0,-2.77785990067309310896e-03);
INSERT INTO "samples" VALUES(1,115,121.5,0.4999967,3.717968,25.0,-2.76397110345087161642e-03);
INSERT INTO "samples" VALUES(1,116,1.21600000000000008526e+02,0.5000061,3.719928,25.0,-2.75008204511753692397e-03);
INSERT INTO "samples" VALUES(1,117,121.7,0.5000017,3.721575,25.0,-2.73619310900642676021e-03);
INSERT INTO "samples" VALUES(1,118,1.21800000000000011371e+02,0.4999921,3.723024,25.0,-2.72230443956198104107e-03);
INSERT INTO "samples" VALUES(1,119,121.9,0.4999595,3.724223,25.0,-2.70841667567309294512e-03);
INSERT INTO "samples" VALUES(1,120,122.025,0.499963,3.725935,25.0,-2.69105684928420399101e-03);
INSERT INTO "samples" VALUES(1,121,122.18125,0.5000229,3.727591,25.0,-2.66935446647170379619e-03);
INSERT INTO "samples" VALUES(1,122,122.3765625,0.4999921,3.729323,25.0,-2.6422281589630232379e-03);
INSERT INTO "samples" VALUES(1,123,122.620703125,0.4999892,3.731009,25.0,-2.60832047124600913817e-03);
INSERT INTO "samples" VALUES(1,124,122.92587890625,0.5000161,3.732857,25.0,-2.56593358125848736497e-03);
INSERT INTO "samples" VALUES(1,125,1.23307348632812505682e+02,0.4999918,3.734512,24.9,-2.51295254369473955793e-03);
INSERT INTO "samples" VALUES(1,126,1.23784185791015630682e+02,0.4999958,3.736164,24.9,-2.44672571692099031018e-03);
INSERT INTO "samples" VALUES(1,127,1.24380232238769536932e+02,0.4999916,3.737836,24.9,-2.36394287884132605487e-03);
INSERT INTO "samples" VALUES(1,128,1.25125290298461919744e+02,0.5000013,3.739663,24.9,-2.26046232372419586206e-03);
INSERT INTO "samples" VALUES(1,129,1.2605661287307739826e+02,0.5000012,3.741619,24.9,-2.1311116556978542888e-03);
INSERT INTO "samples" VALUES(1,130,1.27220766091346746404e+02,0.4999589,3.743789,24.9,-1.96943699946524209548e-03);
INSERT INTO "samples" VALUES(1,131,1.28675957614183431585e+02,0.5000146,3.746505,24.9,-1.76732116412785982342e-03);
INSERT INTO "samples" VALUES(1,132,1.30494947017729288061e+02,0.5000255,3.749612,24.9,-1.51467086246043799828e-03);
INSERT INTO "samples" VALUES(1,133,1.32768683772161608656e+02,0.4999945,3.753314,24.9,-1.19887756477599040014e-03);
INSERT INTO "samples" VALUES(1,134,135.610854715202,0.4999802,3.757441,24.9,-8.04147232405010340371e-04);
INSERT INTO "samples" VALUES(1,135,1.39163568394002510329e+02,0.5000026,3.762068,25.0,-3.1071221116728395175e-04);
INSERT INTO "samples" VALUES(1,136,141.4,0.4999736,3.764735,25.0,-1.1311083274244231045e-07);
INSERT INTO "samples" VALUES(1,137,141.5,-0.4999876,3.653264,25.0,-1.40016552771860977957e-05);
INSERT INTO "samples" VALUES(1,138,141.6,-0.4999945,3.649693,25.0,-2.78903913882964186727e-05);
INSERT INTO "samples" VALUES(1,139,1.41700000000000017053e+02,-0.4999956,3.646511,25.0,-4.17791580549662446052e-05);
INSERT INTO "samples" VALUES(1,140,141.8,-0.5000196,3.64364,25.0,-5.56685913882987881045e-05);
INSERT INTO "samples" VALUES(1,141,141.9,-0.5000042,3.641267,25.0,-6.95575969438535585348e-05);
INSERT INTO "samples" VALUES(1,142,142.025,-0.5,3.638352,25.0,-8.69187080549646730147e-05);
INSERT INTO "samples" VALUES(1,143,142.18125,-0.5000016,3.635383,25.0,-1.08620166388298010156e-04);
INSERT INTO "samples" VALUES(1,144,142.3765625,-0.5000111,3.632263,25.0,-1.3574750471295079471e-04);
INSERT INTO "samples" VALUES(1,145,142.620703125,-0.4999795,3.629083,25.0,-1.69654534606613981552e-04);
INSERT INTO "samples" VALUES(1,146,142.92587890625,-0.5000073,3.62614,25.0,-2.12040678608892640098e-04);
INSERT INTO "samples" VALUES(1,147,1.43307348632812505684e+02,-0.4999897,3.623282,25.0,-2.65021493648633305398e-04);
INSERT INTO "samples" VALUES(1,148,1.43784185791015630684e+02,-0.5000148,3.620673,25.0,-3.31250837062939959901e-04);
INSERT INTO "samples" VALUES(1,149,1.44380232238769536934e+02,-0.5000053,3.618192,25.0,-0.000414035943430475);
INSERT INTO "samples" VALUES(1,150,1.45125290298461919746e+02,-0.4999865,3.615851,25.0,-5.1751343553113767458e-04);
INSERT INTO "samples" VALUES(1,151,1.46056612873077398262e+02,-0.5000191,3.613242,25.0,-6.46868734300280615392e-04);
INSERT INTO "samples" VALUES(1,152,1.47220766091346746406e+02,-0.4999821,3.610413,25.0,-8.08550892853632610125e-04);
INSERT INTO "samples" VALUES(1,153,1.48675957614183431587e+02,-0.5000094,3.607087,25.0,-1.01066462624770417831e-03);
INSERT INTO "samples" VALUES(1,154,1.50494947017729288063e+02,-0.4999914,3.603125,25.0,-1.26329769804327577374e-03);
INSERT INTO "samples" VALUES(1,155,1.52768683772161608658e+02,-0.4999796,3.598689,25.0,-1.57908158498393409729e-03);
INSERT INTO "samples" VALUES(1,156,155.610854715202,-0.5000094,3.593568,25.0,-0.00197383497051923);
INSERT INTO "samples" VALUES(1,157,1.59163568394002510331e+02,-0.5000082,3.587905,25.0,-2.46727551820045661393e-03);
INSERT INTO "samples" VALUES(1,158,161.4,-0.4999991,3.584745,25.1,-2.7778904599255406678e-03);
INSERT INTO "samples" VALUES(1,159,161.5,1.478284e-07,3.640409,25.1,-2.77789045581919606317e-03);
INSERT INTO "samples" VALUES(1,160,161.6,-1.342062e-07,3.642089,25.1,-2.77789045954714586966e-03);
INSERT INTO "samples" VALUES(1,161,1.61700000000000017048e+02,-1.243477e-07,3.643594,25.1,-2.77789046300124875879e-03);
INSERT INTO "samples" VALUES(1,162,161.8,1.001972e-08,3.644907,25.1,-2.77789046272292321909e-03);
INSERT INTO "samples" VALUES(1,163,161.9,4.547023e-08,3.646069,25.1,-2.77789046145986108157e-03);
INSERT INTO "samples" VALUES(1,164,162.025,-1.517996e-08,3.647399,25.1,-2.77789046198694293196e-03);
INSERT INTO "samples" VALUES(1,165,162.18125,-2.777579e-07,3.648923,25.1,-2.77789047404240719771e-03);
INSERT INTO "samples" VALUES(1,166,162.3765625,9.052798e-08,3.650207,25.1,-0.00277789046913095);
INSERT INTO "samples" VALUES(1,167,162.620703125,-2.433734e-08,3.651541,25.1,-2.77789047078143150684e-03);
INSERT INTO "samples" VALUES(1,168,162.92587890625,6.991667e-08,3.652894,25.1,-2.77789046485452193607e-03);
INSERT INTO "samples" VALUES(1,169,1.6330734863281250568e+02,-4.208009e-08,3.653931,25.1,-2.77789046931348855215e-03);
INSERT INTO "samples" VALUES(1,170,1.6378418579101563068e+02,-1.111583e-07,3.654922,25.1,-2.77789048403693497255e-03);
INSERT INTO "samples" VALUES(1,171,1.6438023223876953693e+02,1.465268e-07,3.655702,25.1,-2.77789045977671874079e-03);
INSERT INTO "samples" VALUES(1,172,1.65125290298461919742e+02,1.238688e-07,3.656284,25.1,-2.77789043414076097446e-03);
INSERT INTO "samples" VALUES(1,173,1.66056612873077398258e+02,-7.717456e-08,3.656879,25.1,-2.77789045410587473808e-03);
INSERT INTO "samples" VALUES(1,174,1.67220766091346746402e+02,1.048137e-07,3.657617,25.1,-2.77789042021165093893e-03);
INSERT INTO "samples" VALUES(1,175,1.68675957614183431583e+02,1.173297e-08,3.658353,25.1,-2.77789041546895121639e-03);
INSERT INTO "samples" VALUES(1,176,1.70494947017729288059e+02,1.83086e-09,3.659156,25.1,-2.77789041454386351898e-03);
INSERT INTO "samples" VALUES(1,177,1.72768683772161608653e+02,8.595058e-08,3.660122,25.0,-2.77789036025803204657e-03);
INSERT INTO "samples" VALUES(1,178,175.610854715202,3.962318e-09,3.661095,25.0,-2.77789035712981387596e-03);
INSERT INTO "samples" VALUES(1,179,1.79163568394002510326e+02,-4.176219e-08,3.662272,25.0,-2.77789039834345358181e-03);
INSERT INTO "samples" VALUES(1,180,181.4,-1.914213e-07,3.662851,25.0,-2.77789051726029957017e-03);
INSERT INTO "samples" VALUES(1,181,181.5,0.5000109,3.718625,25.0,-2.76400132559363352277e-03);
INSERT INTO "samples" VALUES(1,182,181.6,0.4999742,3.720423,25.0,-2.75011315337141213493e-03);
INSERT INTO "samples" VALUES(1,183,1.81700000000000017053e+02,0.4999933,3.72226,25.0,-2.73622445059363119182e-03);
INSERT INTO "samples" VALUES(1,184,181.8,0.4999769,3.723701,25.0,-2.72233620337140966999e-03);
INSERT INTO "samples" VALUES(1,185,181.9,0.4999897,3.72505,25.0,-2.7084476005936326641e-03);
INSERT INTO "samples" VALUES(1,186,182.025,0.4999928,3.726471,25.0,-2.69108673948252174329e-03);
INSERT INTO "samples" VALUES(1,187,182.18125,0.5000016,3.728235,25.0,-2.66938528114918837905e-03);
INSERT INTO "samples" VALUES(1,188,182.3765625,0.4999962,3.729809,25.0,-2.64225875120127151954e-03);
INSERT INTO "samples" VALUES(1,189,182.620703125,0.4999916,3.73161,25.0,-2.60835090072384116408e-03);
INSERT INTO "samples" VALUES(1,190,182.92587890625,0.4999995,3.733365,25.0,-2.5659654179357553605e-03);
INSERT INTO "samples" VALUES(1,191,1.83307348632812505684e+02,0.5000064,3.735063,25.0,-2.51298283330033886406e-03);
INSERT INTO "samples" VALUES(1,192,1.83784185791015630684e+02,0.4999729,3.736801,25.0,-2.446759039740734748e-03);
INSERT INTO "samples" VALUES(1,193,1.84380232238769536934e+02,0.5000185,3.73839,25.0,-2.36397174786955781636e-03);
INSERT INTO "samples" VALUES(1,194,1.85125290298461919746e+02,0.4999936,3.740188,25.0,-2.26049278634883306707e-03);
INSERT INTO "samples" VALUES(1,195,1.86056612873077398262e+02,0.500007,3.74203,25.0,-2.13114061785834359857e-03);
INSERT INTO "samples" VALUES(1,196,1.87220766091346746406e+02,0.5000007,3.74437,25.0,-1.96945244451336405958e-03);
INSERT INTO "samples" VALUES(1,197,1.88675957614183431587e+02,0.5000132,3.746955,25.0,-1.76733717508379632038e-03);
INSERT INTO "samples" VALUES(1,198,1.90494947017729288063e+02,0.5000109,3.750048,25.0,-1.51469425042895537367e-03);
INSERT INTO "samples" VALUES(1,199,1.92768683772161608658e+02,0.5000111,3.753692,25.0,-1.19889046829169576731e-03);
INSERT INTO "samples" VALUES(1,200,195.610854715202,0.4999893,3.757746,25.0,-8.04152951544165328634e-04);
INSERT INTO "samples" VALUES(1,201,1.99163568394002510331e+02,0.5000069,3.762556,25.0,-3.10713686787322438363e-04);
INSERT INTO "samples" VALUES(1,202,201.4,0.4999964,3.765223,25.0,-1.00422385943010374076e-07);
INSERT INTO "samples" VALUES(1,203,201.5,-0.4999973,3.653742,25.0,-1.39892362748311086353e-05);
INSERT INTO "samples" VALUES(1,204,201.6,-0.5000079,3.650271,25.0,-2.7878344608163653116e-05);
INSERT INTO "samples" VALUES(1,205,2.01700000000000017057e+02,-0.5000055,3.64702,25.0,-4.17673862748334779552e-05);
INSERT INTO "samples" VALUES(1,206,201.8,-0.5000008,3.644256,25.0,-5.56562973859438e-05);
INSERT INTO "samples" VALUES(1,207,201.9,-0.4999847,3.641702,25.0,-6.95447612748319068769e-05);
INSERT INTO "samples" VALUES(1,208,202.025,-0.4999808,3.639008,25.0,-8.69052057192763532326e-05);
INSERT INTO "samples" VALUES(1,209,202.18125,-0.4999981,3.635964,25.0,-1.08606512142887462273e-04);
INSERT INTO "samples" VALUES(1,210,202.3765625,-0.499985,3.632946,25.0,-1.35732434451915233214e-04);
INSERT INTO "samples" VALUES(1,211,202.620703125,-0.4999895,3.629659,25.0,-1.69640142513981202277e-04);
INSERT INTO "samples" VALUES(1,212,202.92587890625,-0.4999852,3.626775,25.0,-2.12024413076047164774e-04);
INSERT INTO "samples" VALUES(1,213,2.03307348632812505688e+02,-0.5000291,3.623827,25.0,-2.65009403090017442872e-04);
INSERT INTO "samples" VALUES(1,214,2.03784185791015630688e+02,-0.4999756,3.621294,25.0,-3.3123355427749033835e-04);
INSERT INTO "samples" VALUES(1,215,2.04380232238769536938e+02,-0.5000072,3.618893,25.0,-4.14018975225095061526e-04);
INSERT INTO "samples" VALUES(1,216,2.05125290298461919751e+02,-0.4999996,3.616383,25.0,-5.17499178509252667594e-04);
INSERT INTO "samples" VALUES(1,217,2.06056612873077398266e+02,-0.499977,3.614008,25.0,-6.4684358597828686254e-04);
INSERT INTO "samples" VALUES(1,218,2.07220766091346746411e+02,-0.5000233,3.610958,25.0,-8.08539067618470113849e-04);
INSERT INTO "samples" VALUES(1,219,2.08675957614183431591e+02,-0.4999909,3.607632,25.0,-1.01064532294499378334e-03);
INSERT INTO "samples" VALUES(1,220,2.10494947017729288067e+02,-0.4999975,3.603847,25.0,-1.26328147691705467217e-03);
INSERT INTO "samples" VALUES(1,221,2.12768683772161608662e+02,-0.5000264,3.599295,25.0,-1.57909492243552061589e-03);
INSERT INTO "samples" VALUES(1,222,215.610854715202,-0.499993,3.594124,25.0,-1.97383536030318719814e-03);
INSERT INTO "samples" VALUES(1,223,2.19163568394002510335e+02,-0.4999862,3.588488,25.0,-2.46725419695637687711e-03);
INSERT INTO "samples" VALUES(1,224,221.4,-0.5000163,3.585374,25.0,-2.7778798238546893555e-03);
INSERT INTO "samples" VALUES(1,225,221.5,-6.706618e-08,3.640858,25.0,-2.77787982571763882033e-03);
INSERT INTO "samples" VALUES(2,0,0.0,0.0,4.12578,NULL,NULL);
INSERT INTO "samples" VALUES(2,1,10.0,0.0,4.12596,NULL,NULL);
INSERT INTO "samples" VALUES(2,2,20.0,0.0,4.12492,NULL,NULL);
INSERT INTO "samples" VALUES(2,3,30.0,0.0,4.12681,NULL,NULL);
INSERT INTO "samples" VALUES(2,4,40.0,0.0,4.12509,NULL,NULL);
INSERT INTO "samples" VALUES(2,5,50.0,0.0,4.12557,NULL,NULL);
INSERT INTO "samples" VALUES(2,6,60.0,0.0,4.12624,NULL,NULL);
INSERT INTO "samples" VALUES(2,7,65.0,-5.0,3.94263,NULL,NULL);
INSERT INTO "samples" VALUES(2,8,70.0,-5.0,3.91891,NULL,NULL);
INSERT INTO "samples" VALUES(2,9,75.0,-5.0,3.90111,NULL,NULL);
INSERT INTO "samples" VALUES(2,10,80.0,-5.0,3.88794,NULL,NULL);
INSERT INTO "samples" VALUES(2,11,85.0,0.0,4.06017,NULL,NULL);
INSERT INTO "samples" VALUES(2,12,90.0,0.0,4.07331,NULL,NULL);
INSERT INTO "samples" VALUES(2,13,95.0,0.0,4.08231,NULL,NULL);
INSERT INTO "samples" VALUES(2,14,100.0,0.0,4.08963,NULL,NULL);
INSERT INTO "samples" VALUES(2,15,105.0,0.0,4.09351,NULL,NULL);
INSERT INTO "samples" VALUES(2,16,110.0,0.0,4.09689,NULL,NULL);
INSERT INTO "samples" VALUES(2,17,115.0,0.0,4.09968,NULL,NULL);
INSERT INTO "samples" VALUES(2,18,120.0,0.0,4.10031,NULL,NULL);
INSERT INTO "samples" VALUES(2,19,125.0,0.0,4.10187,NULL,NULL);
INSERT INTO "samples" VALUES(2,20,130.0,0.0,4.10235,NULL,NULL);
INSERT INTO "samples" VALUES(2,21,135.0,0.0,4.10344,NULL,NULL);
INSERT INTO "samples" VALUES(2,22,140.0,0.0,4.10426,NULL,NULL);
INSERT INTO "samples" VALUES(2,23,145.0,2.5,4.19546,NULL,NULL);
INSERT INTO "samples" VALUES(2,24,150.0,2.5,4.20811,NULL,NULL);
INSERT INTO "samples" VALUES(2,25,155.0,2.5,4.2175,NULL,NULL);
INSERT INTO "samples" VALUES(2,26,160.0,2.5,4.22465,NULL,NULL);
INSERT INTO "samples" VALUES(2,27,165.0,0.0,4.13905,NULL,NULL);
INSERT INTO "samples" VALUES(2,28,170.0,0.0,4.13212,NULL,NULL);
INSERT INTO "samples" VALUES(2,29,175.0,0.0,4.12827,NULL,NULL);
INSERT INTO "samples" VALUES(2,30,180.0,0.0,4.12526,NULL,NULL);
INSERT INTO "samples" VALUES(2,31,185.0,0.0,4.12456,NULL,NULL);
INSERT INTO "samples" VALUES(2,32,190.0,0.0,4.12095,NULL,NULL);
INSERT INTO "samples" VALUES(2,33,195.0,0.0,4.12138,NULL,NULL);
INSERT INTO "samples" VALUES(2,34,200.0,0.0,4.12096,NULL,NULL);
INSERT INTO "samples" VALUES(2,35,205.0,0.0,4.12109,NULL,NULL);
INSERT INTO "samples" VALUES(2,36,210.0,0.0,4.12042,NULL,NULL);
INSERT INTO "samples" VALUES(2,37,215.0,0.0,4.1196,NULL,NULL);
INSERT INTO "samples" VALUES(2,38,220.0,0.0,4.11992,NULL,NULL);
INSERT INTO "samples" VALUES(2,39,230.0,-2.5,4.01687,NULL,NULL);
INSERT INTO "samples" VALUES(2,40,240.0,-2.5,4.00053,NULL,NULL);
INSERT INTO "samples" VALUES(2,41,250.0,-2.5,3.99074,NULL,NULL);
INSERT INTO "samples" VALUES(2,42,260.0,-2.5,3.98167,NULL,NULL);
INSERT INTO "samples" VALUES(2,43,270.0,-2.5,3.97699,NULL,NULL);
INSERT INTO "samples" VALUES(2,44,280.0,-2.5,3.97108,NULL,NULL);
INSERT INTO "samples" VALUES(2,45,290.0,-2.5,3.96483,NULL,NULL);
INSERT INTO "samples" VALUES(2,46,300.0,-2.5,3.96027,NULL,NULL);
INSERT INTO "samples" VALUES(2,47,310.0,-2.5,3.95519,NULL,NULL);
INSERT INTO "samples" VALUES(2,48,320.0,-2.5,3.95018,NULL,NULL);
INSERT INTO "samples" VALUES(2,49,330.0,-2.5,3.94624,NULL,NULL);
INSERT INTO "samples" VALUES(2,50,340.0,-2.5,3.94248,NULL,NULL);
INSERT INTO "samples" VALUES(2,51,350.0,-2.5,3.93773,NULL,NULL);
INSERT INTO "samples" VALUES(2,52,360.0,-2.5,3.93382,NULL,NULL);
INSERT INTO "samples" VALUES(2,53,370.0,-2.5,3.93018,NULL,NULL);
INSERT INTO "samples" VALUES(2,54,380.0,-2.5,3.92678,NULL,NULL);
INSERT INTO "samples" VALUES(2,55,390.0,-2.5,3.92365,NULL,NULL);
INSERT INTO "samples" VALUES(2,56,400.0,-2.5,3.91926,NULL,NULL);
INSERT INTO "samples" VALUES(2,57,410.0,-2.5,3.91648,NULL,NULL);
INSERT INTO "samples" VALUES(2,58,420.0,-2.5,3.91308,NULL,NULL);
INSERT INTO "samples" VALUES(2,59,430.0,-2.5,3.90887,NULL,NULL);
INSERT INTO "samples" VALUES(2,60,440.0,-2.5,3.90648,NULL,NULL);
INSERT INTO "samples" VALUES(2,61,450.0,-2.5,3.90359,NULL,NULL);
INSERT INTO "samples" VALUES(2,62,460.0,-2.5,3.90067,NULL,NULL);
INSERT INTO "samples" VALUES(2,63,470.0,-2.5,3.89793,NULL,NULL);
INSERT INTO "samples" VALUES(2,64,480.0,-2.5,3.89388,NULL,NULL);
INSERT INTO "samples" VALUES(2,65,490.0,-2.5,3.89209,NULL,NULL);
INSERT INTO "samples" VALUES(2,66,500.0,-2.5,3.88895,NULL,NULL);
INSERT INTO "samples" VALUES(2,67,510.0,-2.5,3.88581,NULL,NULL);
INSERT INTO "samples" VALUES(2,68,520.0,-2.5,3.88407,NULL,NULL);
INSERT INTO "samples" VALUES(2,69,530.0,-2.5,3.88148,NULL,NULL);
INSERT INTO "samples" VALUES(2,70,540.0,-2.5,3.87811,NULL,NULL);
INSERT INTO "samples" VALUES(2,71,550.0,-2.5,3.8762,NULL,NULL);
INSERT INTO "samples" VALUES(2,72,560.0,-2.5,3.87294,NULL,NULL);
INSERT INTO "samples" VALUES(2,73,570.0,-2.5,3.87053,NULL,NULL);
INSERT INTO "samples" VALUES(2,74,580.0,-2.5,3.86732,NULL,NULL);
INSERT INTO "samples" VALUES(2,75,600.0,0.0,3.98137,NULL,NULL);
INSERT INTO "samples" VALUES(2,76,620.0,0.0,3.99117,NULL,NULL);
INSERT INTO "samples" VALUES(2,77,640.0,0.0,3.99877,NULL,NULL);
INSERT INTO "samples" VALUES(2,78,660.0,0.0,4.00379,NULL,NULL);
INSERT INTO "samples" VALUES(2,79,680.0,0.0,4.00621,NULL,NULL);
INSERT INTO "samples" VALUES(2,80,700.0,0.0,4.01031,NULL,NULL);
INSERT INTO "samples" VALUES(2,81,720.0,0.0,4.01305,NULL,NULL);
INSERT INTO "samples" VALUES(2,82,740.0,0.0,4.01577,NULL,NULL);
INSERT INTO "samples" VALUES(2,83,760.0,0.0,4.01791,NULL,NULL);
INSERT INTO "samples" VALUES(2,84,780.0,0.0,4.01871,NULL,NULL);
INSERT INTO "samples" VALUES(2,85,800.0,0.0,4.0196,NULL,NULL);
INSERT INTO "samples" VALUES(2,86,820.0,0.0,4.02214,NULL,NULL);
INSERT INTO "samples" VALUES(2,87,840.0,0.0,4.02305,NULL,NULL);
INSERT INTO "samples" VALUES(2,88,860.0,0.0,4.02305,NULL,NULL);
INSERT INTO "samples" VALUES(2,89,880.0,0.0,4.02416,NULL,NULL);
INSERT INTO "samples" VALUES(2,90,900.0,0.0,4.02478,NULL,NULL);
INSERT INTO "samples" VALUES(2,91,920.0,0.0,4.02538,NULL,NULL);
INSERT INTO "samples" VALUES(2,92,940.0,0.0,4.02562,NULL,NULL);
INSERT INTO "samples" VALUES(2,93,960.0,0.0,4.02659,NULL,NULL);
INSERT INTO "samples" VALUES(2,94,980.0,0.0,4.02532,NULL,NULL);
INSERT INTO "samples" VALUES(2,95,1000.0,0.0,4.02697,NULL,NULL);
INSERT INTO "samples" VALUES(2,96,1020.0,0.0,4.02686,NULL,NULL);
INSERT INTO "samples" VALUES(2,97,1040.0,0.0,4.02675,NULL,NULL);
INSERT INTO "samples" VALUES(2,98,1060.0,0.0,4.0276,NULL,NULL);
INSERT INTO "samples" VALUES(2,99,1080.0,0.0,4.02598,NULL,NULL);
INSERT INTO "samples" VALUES(2,100,1100.0,0.0,4.02784,NULL,NULL);
INSERT INTO "samples" VALUES(2,101,1120.0,0.0,4.02755,NULL,NULL);
INSERT INTO "samples" VALUES(2,102,1140.0,0.0,4.02687,NULL,NULL);
INSERT INTO "samples" VALUES(2,103,1160.0,0.0,4.02773,NULL,NULL);
INSERT INTO "samples" VALUES(2,104,1180.0,0.0,4.02742,NULL,NULL);
INSERT INTO "samples" VALUES(2,105,1200.0,0.0,4.02891,NULL,NULL);
INSERT INTO "samples" VALUES(2,106,1220.0,0.0,4.02858,NULL,NULL);
INSERT INTO "samples" VALUES(2,107,1240.0,0.0,4.02791,NULL,NULL);
INSERT INTO "samples" VALUES(2,108,1260.0,0.0,4.02736,NULL,NULL);
INSERT INTO "samples" VALUES(2,109,1280.0,0.0,4.02746,NULL,NULL);
INSERT INTO "samples" VALUES(2,110,1300.0,0.0,4.02761,NULL,NULL);
INSERT INTO "samples" VALUES(2,111,1320.0,0.0,4.02751,NULL,NULL);
INSERT INTO "samples" VALUES(2,112,1340.0,0.0,4.02735,NULL,NULL);
INSERT INTO "samples" VALUES(2,113,1360.0,0.0,4.02752,NULL,NULL);
INSERT INTO "samples" VALUES(2,114,1380.0,0.0,4.02769,NULL,NULL);
INSERT INTO "samples" VALUES(2,115,1400.0,0.0,4.02758,NULL,NULL);
INSERT INTO "samples" VALUES(2,116,1420.0,0.0,4.0275,NULL,NULL);
INSERT INTO "samples" VALUES(2,117,1440.0,0.0,4.02739,NULL,NULL);
INSERT INTO "samples" VALUES(2,118,1460.0,0.0,4.02913,NULL,NULL);
INSERT INTO "samples" VALUES(2,119,1480.0,0.0,4.02712,NULL,NULL);
INSERT INTO "samples" VALUES(3,0,0.0,0.0,4.12688,NULL,NULL);
INSERT INTO "samples" VALUES(3,1,10.0,0.0,4.12621,NULL,NULL);
INSERT INTO "samples" VALUES(3,2,20.0,0.0,4.12604,NULL,NULL);
INSERT INTO "samples" VALUES(3,3,30.0,0.0,4.12506,NULL,NULL);
INSERT INTO "samples" VALUES(3,4,40.0,0.0,4.12585,NULL,NULL);
INSERT INTO "samples" VALUES(3,5,50.0,0.0,4.12581,NULL,NULL);
INSERT INTO "samples" VALUES(3,6,60.0,0.0,4.12595,NULL,NULL);
INSERT INTO "samples" VALUES(3,7,65.0,-5.0,3.94294,NULL,NULL);
INSERT INTO "samples" VALUES(3,8,70.0,-5.0,3.91942,NULL,NULL);
INSERT INTO "samples" VALUES(3,9,75.0,-5.0,3.90132,NULL,NULL);
INSERT INTO "samples" VALUES(3,10,80.0,-5.0,3.88701,NULL,NULL);
INSERT INTO "samples" VALUES(3,11,85.0,0.0,4.05946,NULL,NULL);
INSERT INTO "samples" VALUES(3,12,90.0,0.0,4.07373,NULL,NULL);
INSERT INTO "samples" VALUES(3,13,95.0,0.0,4.08373,NULL,NULL);
INSERT INTO "samples" VALUES(3,14,100.0,0.0,4.08939,NULL,NULL);
INSERT INTO "samples" VALUES(3,15,105.0,0.0,4.09361,NULL,NULL);
INSERT INTO "samples" VALUES(3,16,110.0,0.0,4.09663,NULL,NULL);
INSERT INTO "samples" VALUES(3,17,115.0,0.0,4.09832,NULL,NULL);
INSERT INTO "samples" VALUES(3,18,120.0,0.0,4.10117,NULL,NULL);
INSERT INTO "samples" VALUES(3,19,125.0,0.0,4.10132,NULL,NULL);
INSERT INTO "samples" VALUES(3,20,130.0,0.0,4.10219,NULL,NULL);
INSERT INTO "samples" VALUES(3,21,135.0,0.0,4.10342,NULL,NULL);
INSERT INTO "samples" VALUES(3,22,140.0,0.0,4.10487,NULL,NULL);
INSERT INTO "samples" VALUES(3,23,145.0,2.5,4.19607,NULL,NULL);
INSERT INTO "samples" VALUES(3,24,150.0,2.5,4.20777,NULL,NULL);
INSERT INTO "samples" VALUES(3,25,155.0,2.5,4.21727,NULL,NULL);
INSERT INTO "samples" VALUES(3,26,160.0,2.5,4.22528,NULL,NULL);
INSERT INTO "samples" VALUES(3,27,165.0,0.0,4.13956,NULL,NULL);
INSERT INTO "samples" VALUES(3,28,170.0,0.0,4.13245,NULL,NULL);
INSERT INTO "samples" VALUES(3,29,175.0,0.0,4.12823,NULL,NULL);
INSERT INTO "samples" VALUES(3,30,180.0,0.0,4.12577,NULL,NULL);
INSERT INTO "samples" VALUES(3,31,185.0,0.0,4.12444,NULL,NULL);
INSERT INTO "samples" VALUES(3,32,190.0,0.0,4.12155,NULL,NULL);
INSERT INTO "samples" VALUES(3,33,195.0,0.0,4.12101,NULL,NULL);
INSERT INTO "samples" VALUES(3,34,200.0,0.0,4.12037,NULL,NULL);
INSERT INTO "samples" VALUES(3,35,205.0,0.0,4.1192,NULL,NULL);
INSERT INTO "samples" VALUES(3,36,210.0,0.0,4.11971,NULL,NULL);
INSERT INTO "samples" VALUES(3,37,215.0,0.0,4.11951,NULL,NULL);
INSERT INTO "samples" VALUES(3,38,220.0,0.0,4.12048,NULL,NULL);
INSERT INTO "samples" VALUES(3,39,230.0,-2.5,4.01653,NULL,NULL);
INSERT INTO "samples" VALUES(3,40,240.0,-2.5,3.99988,NULL,NULL);
INSERT INTO "samples" VALUES(3,41,250.0,-2.5,3.99068,NULL,NULL);
INSERT INTO "samples" VALUES(3,42,260.0,-2.5,3.98242,NULL,NULL);
INSERT INTO "samples" VALUES(3,43,270.0,-2.5,3.97525,NULL,NULL);
INSERT INTO "samples" VALUES(3,44,280.0,-2.5,3.97005,NULL,NULL);
INSERT INTO "samples" VALUES(3,45,290.0,-2.5,3.9647,NULL,NULL);
INSERT INTO "samples" VALUES(3,46,300.0,-2.5,3.95952,NULL,NULL);
INSERT INTO "samples" VALUES(3,47,310.0,-2.5,3.95518,NULL,NULL);
INSERT INTO "samples" VALUES(3,48,320.0,-2.5,3.94947,NULL,NULL);
INSERT INTO "samples" VALUES(3,49,330.0,-2.5,3.94607,NULL,NULL);
INSERT INTO "samples" VALUES(3,50,340.0,-2.5,3.94249,NULL,NULL);
INSERT INTO "samples" VALUES(3,51,350.0,-2.5,3.93835,NULL,NULL);
INSERT INTO "samples" VALUES(3,52,360.0,-2.5,3.93456,NULL,NULL);
INSERT INTO "samples" VALUES(3,53,370.0,-2.5,3.93078,NULL,NULL);
INSERT INTO "samples" VALUES(3,54,380.0,-2.5,3.9273,NULL,NULL);
INSERT INTO "samples" VALUES(3,55,390.0,-2.5,3.92246,NULL,NULL);
INSERT INTO "samples" VALUES(3,56,400.0,-2.5,3.92,NULL,NULL);
INSERT INTO "samples" VALUES(3,57,410.0,-2.5,3.9153,NULL,NULL);
INSERT INTO "samples" VALUES(3,58,420.0,-2.5,3.91267,NULL,NULL);
INSERT INTO "samples" VALUES(3,59,430.0,-2.5,3.90884,NULL,NULL);
INSERT INTO "samples" VALUES(3,60,440.0,-2.5,3.90722,NULL,NULL);
INSERT INTO "samples" VALUES(3,61,450.0,-2.5,3.90433,NULL,NULL);
INSERT INTO "samples" VALUES(3,62,460.0,-2.5,3.90059,NULL,NULL);
INSERT INTO "samples" VALUES(3,63,470.0,-2.5,3.89865,NULL,NULL);
INSERT INTO "samples" VALUES(3,64,480.0,-2.5,3.89456,NULL,NULL);
INSERT INTO "samples" VALUES(3,65,490.0,-2.5,3.89215,NULL,NULL);
INSERT INTO "samples" VALUES(3,66,500.0,-2.5,3.88936,NULL,NULL);
INSERT INTO "samples" VALUES(3,67,510.0,-2.5,3.886,NULL,NULL);
INSERT INTO "samples" VALUES(3,68,520.0,-2.5,3.88403,NULL,NULL);
INSERT INTO "samples" VALUES(3,69,530.0,-2.5,3.88208,NULL,NULL);
INSERT INTO "samples" VALUES(3,70,540.0,-2.5,3.87792,NULL,NULL);
INSERT INTO "samples" VALUES(3,71,550.0,-2.5,3.87623,NULL,NULL);
INSERT INTO "samples" VALUES(3,72,560.0,-2.5,3.87306,NULL,NULL);
INSERT INTO "samples" VALUES(3,73,570.0,-2.5,3.87138,NULL,NULL);
INSERT INTO "samples" VALUES(3,74,580.0,-2.5,3.86811,NULL,NULL);
INSERT INTO "samples" VALUES(3,75,600.0,0.0,3.98092,NULL,NULL);
INSERT INTO "samples" VALUES(3,76,620.0,0.0,3.99282,NULL,NULL);
INSERT INTO "samples" VALUES(3,77,640.0,0.0,3.99894,NULL,NULL);
INSERT INTO "samples" VALUES(3,78,660.0,0.0,4.00275,NULL,NULL);
INSERT INTO "samples" VALUES(3,79,680.0,0.0,4.00792,NULL,NULL);
INSERT INTO "samples" VALUES(3,80,700.0,0.0,4.00972,NULL,NULL);
INSERT INTO "samples" VALUES(3,81,720.0,0.0,4.01321,NULL,NULL);
INSERT INTO "samples" VALUES(3,82,740.0,0.0,4.01567,NULL,NULL);
INSERT INTO "samples" VALUES(3,83,760.0,0.0,4.01687,NULL,NULL);
INSERT INTO "samples" VALUES(3,84,780.0,0.0,4.01899,NULL,NULL);
INSERT INTO "samples" VALUES(3,85,800.0,0.0,4.02087,NULL,NULL);
INSERT INTO "samples" VALUES(3,86,820.0,0.0,4.02144,NULL,NULL);
INSERT INTO "samples" VALUES(3,87,840.0,0.0,4.022,NULL,NULL);
INSERT INTO "samples" VALUES(3,88,860.0,0.0,4.02182,NULL,NULL);
INSERT INTO "samples" VALUES(3,89,880.0,0.0,4.0235,NULL,NULL);
INSERT INTO "samples" VALUES(3,90,900.0,0.0,4.02429,NULL,NULL);
INSERT INTO "samples" VALUES(3,91,920.0,0.0,4.02483,NULL,NULL);
INSERT INTO "samples" VALUES(3,92,940.0,0.0,4.02504,NULL,NULL);
INSERT INTO "samples" VALUES(3,93,960.0,0.0,4.02607,NULL,NULL);
INSERT INTO "samples" VALUES(3,94,980.0,0.0,4.02591,NULL,NULL);
INSERT INTO "samples" VALUES(3,95,1000.0,0.0,4.0264,NULL,NULL);
INSERT INTO "samples" VALUES(3,96,1020.0,0.0,4.02701,NULL,NULL);
INSERT INTO "samples" VALUES(3,97,1040.0,0.0,4.02643,NULL,NULL);
INSERT INTO "samples" VALUES(3,98,1060.0,0.0,4.02687,NULL,NULL);
INSERT INTO "samples" VALUES(3,99,1080.0,0.0,4.02823,NULL,NULL);
INSERT INTO "samples" VALUES(3,100,1100.0,0.0,4.0277,NULL,NULL);
INSERT INTO "samples" VALUES(3,101,1120.0,0.0,4.02671,NULL,NULL);
INSERT INTO "samples" VALUES(3,102,1140.0,0.0,4.0274,NULL,NULL);
INSERT INTO "samples" VALUES(3,103,1160.0,0.0,4.02779,NULL,NULL);
INSERT INTO "samples" VALUES(3,104,1180.0,0.0,4.02818,NULL,NULL);
INSERT INTO "samples" VALUES(3,105,1200.0,0.0,4.02769,NULL,NULL);
INSERT INTO "samples" VALUES(3,106,1220.0,0.0,4.02739,NULL,NULL);
INSERT INTO "samples" VALUES(3,107,1240.0,0.0,4.02733,NULL,NULL);
INSERT INTO "samples" VALUES(3,108,1260.0,0.0,4.02805,NULL,NULL);
INSERT INTO "samples" VALUES(3,109,1280.0,0.0,4.02791,NULL,NULL);
INSERT INTO "samples" VALUES(3,110,1300.0,0.0,4.02751,NULL,NULL);
INSERT INTO "samples" VALUES(3,111,1320.0,0.0,4.02769,NULL,NULL);
INSERT INTO "samples" VALUES(3,112,1340.0,0.0,4.0276,NULL,NULL);
INSERT INTO "samples" VALUES(3,113,1360.0,0.0,4.02818,NULL,NULL);
INSERT INTO "samples" VALUES(3,114,1380.0,0.0,4.02748,NULL,NULL);
INSERT INTO "samples" VALUES(3,115,1400.0,0.0,4.02808,NULL,NULL);
INSERT INTO "samples" VALUES(3,116,1420.0,0.0,4.02827,NULL,NULL);
INSERT INTO "samples" VALUES(3,117,1440.0,0.0,4.02809,NULL,NULL);
INSERT INTO "samples" VALUES(3,118,1460.0,0.0,4.02744,NULL,NULL);
INSERT INTO "samples" VALUES(3,119,1480.0,0.0,4.02853,NULL,NULL);
INSERT INTO "samples" VALUES(4,0,0.0,0.0,4.10548,NULL,NULL);
INSERT INTO "samples" VALUES(4,1,10.0,0.0,4.10479,NULL,NULL);
INSERT INTO "samples" VALUES(4,2,20.0,0.0,4.10508,NULL,NULL);
INSERT INTO "samples" VALUES(4,3,30.0,0.0,4.10571,NULL,NULL);
INSERT INTO "samples" VALUES(4,4,40.0,0.0,4.10553,NULL,NULL);
INSERT INTO "samples" VALUES(4,5,50.0,0.0,4.10411,NULL,NULL);
INSERT INTO "samples" VALUES(4,6,60.0,0.0,4.10507,NULL,NULL);
INSERT INTO "samples" VALUES(4,7,70.0,-1.61,4.03817,NULL,NULL);
INSERT INTO "samples" VALUES(4,8,80.0,-1.61,4.02809,NULL,NULL);
INSERT INTO "samples" VALUES(4,9,90.0,-1.61,4.02181,NULL,NULL);
INSERT INTO "samples" VALUES(4,10,100.0,-0.28,4.07154,NULL,NULL);
INSERT INTO "samples" VALUES(4,11,110.0,-1.18,4.03936,NULL,NULL);
INSERT INTO "samples" VALUES(4,12,120.0,-1.18,4.0351,NULL,NULL);
INSERT INTO "samples" VALUES(4,13,130.0,-1.64,4.01283,NULL,NULL);
INSERT INTO "samples" VALUES(4,14,140.0,-1.64,4.00755,NULL,NULL);
INSERT INTO "samples" VALUES(4,15,150.0,-2.61,3.96341,NULL,NULL);
INSERT INTO "samples" VALUES(4,16,160.0,-2.61,3.95442,NULL,NULL);
INSERT INTO "samples" VALUES(4,17,170.0,-0.83,4.01969,NULL,NULL);
INSERT INTO "samples" VALUES(4,18,180.0,-0.83,4.02508,NULL,NULL);
INSERT INTO "samples" VALUES(4,19,190.0,-2.5,3.95767,NULL,NULL);
INSERT INTO "samples" VALUES(4,20,200.0,-2.5,3.94691,NULL,NULL);
INSERT INTO "samples" VALUES(4,21,210.0,-2.5,3.94166,NULL,NULL);
INSERT INTO "samples" VALUES(4,22,220.0,-2.5,3.93635,NULL,NULL);
INSERT INTO "samples" VALUES(4,23,230.0,1.13,4.07997,NULL,NULL);
INSERT INTO "samples" VALUES(4,24,240.0,1.13,4.0995,NULL,NULL);
INSERT INTO "samples" VALUES(4,25,250.0,1.13,4.10791,NULL,NULL);
INSERT INTO "samples" VALUES(4,26,260.0,1.13,4.11543,NULL,NULL);
INSERT INTO "samples" VALUES(4,27,270.0,1.71,4.14426,NULL,NULL);
INSERT INTO "samples" VALUES(4,28,280.0,1.71,4.15299,NULL,NULL);
INSERT INTO "samples" VALUES(4,29,290.0,1.71,4.15908,NULL,NULL);
INSERT INTO "samples" VALUES(4,30,300.0,-2.93,3.97288,NULL,NULL);
INSERT INTO "samples" VALUES(4,31,310.0,-2.93,3.94901,NULL,NULL);
INSERT INTO "samples" VALUES(4,32,320.0,-2.93,3.93431,NULL,NULL);
INSERT INTO "samples" VALUES(4,33,330.0,-2.93,3.92418,NULL,NULL);
INSERT INTO "samples" VALUES(4,34,340.0,0.33,4.05141,NULL,NULL);
INSERT INTO "samples" VALUES(4,35,350.0,-1.77,3.97901,NULL,NULL);
INSERT INTO "samples" VALUES(4,36,360.0,-1.77,3.97364,NULL,NULL);
INSERT INTO "samples" VALUES(4,37,370.0,-1.77,3.96941,NULL,NULL);
INSERT INTO "samples" VALUES(4,38,380.0,-1.77,3.96519,NULL,NULL);
INSERT INTO "samples" VALUES(4,39,390.0,-1.46,3.97494,NULL,NULL);
INSERT INTO "samples" VALUES(4,40,400.0,-1.46,3.97366,NULL,NULL);
INSERT INTO "samples" VALUES(4,41,410.0,-1.46,3.97203,NULL,NULL);
INSERT INTO "samples" VALUES(4,42,420.0,-1.46,3.97023,NULL,NULL);
INSERT INTO "samples" VALUES(4,43,430.0,-1.46,3.97033,NULL,NULL);
INSERT INTO "samples" VALUES(4,44,440.0,1.4,4.08473,NULL,NULL);
INSERT INTO "samples" VALUES(4,45,450.0,1.4,4.10052,NULL,NULL);
INSERT INTO "samples" VALUES(4,46,460.0,-5.43,3.8293,NULL,NULL);
INSERT INTO "samples" VALUES(4,47,470.0,-5.43,3.79519,NULL,NULL);
INSERT INTO "samples" VALUES(4,48,480.0,-5.43,3.77253,NULL,NULL);
INSERT INTO "samples" VALUES(4,49,490.0,-5.3,3.76331,NULL,NULL);
INSERT INTO "samples" VALUES(4,50,500.0,-5.3,3.75142,NULL,NULL);
INSERT INTO "samples" VALUES(4,51,510.0,-5.3,3.74169,NULL,NULL);
INSERT INTO "samples" VALUES(4,52,520.0,-5.3,3.73155,NULL,NULL);
INSERT INTO "samples" VALUES(4,53,530.0,-5.3,3.72195,NULL,NULL);
INSERT INTO "samples" VALUES(4,54,540.0,-5.84,3.69138,NULL,NULL);
INSERT INTO "samples" VALUES(4,55,550.0,-5.84,3.67953,NULL,NULL);
INSERT INTO "samples" VALUES(4,56,560.0,-5.84,3.6686,NULL,NULL);
INSERT INTO "samples" VALUES(4,57,570.0,-5.84,3.65863,NULL,NULL);
INSERT INTO "samples" VALUES(4,58,580.0,0.66,3.91599,NULL,NULL);
INSERT INTO "samples" VALUES(4,59,590.0,0.66,3.94731,NULL,NULL);
INSERT INTO "samples" VALUES(4,60,600.0,0.66,3.9643,NULL,NULL);
INSERT INTO "samples" VALUES(4,61,610.0,0.66,3.97525,NULL,NULL);
INSERT INTO "samples" VALUES(4,62,620.0,0.66,3.98281,NULL,NULL);
INSERT INTO "samples" VALUES(4,63,630.0,0.23,3.97094,NULL,NULL);
INSERT INTO "samples" VALUES(4,64,640.0,0.23,3.97463,NULL,NULL);
INSERT INTO "samples" VALUES(4,65,650.0,0.23,3.97747,NULL,NULL);
INSERT INTO "samples" VALUES(4,66,660.0,0.23,3.98001,NULL,NULL);
INSERT INTO "samples" VALUES(4,67,670.0,0.23,3.98409,NULL,NULL);
INSERT INTO "samples" VALUES(4,68,680.0,0.96,4.01629,NULL,NULL);
INSERT INTO "samples" VALUES(4,69,690.0,0.96,4.02396,NULL,NULL);
INSERT INTO "samples" VALUES(4,70,700.0,0.96,4.0297,NULL,NULL);
INSERT INTO "samples" VALUES(4,71,710.0,0.96,4.03389,NULL,NULL);
INSERT INTO "samples" VALUES(4,72,720.0,0.96,4.03835,NULL,NULL);
INSERT INTO "samples" VALUES(4,73,730.0,1.83,4.07653,NULL,NULL);
INSERT INTO "samples" VALUES(4,74,740.0,1.83,4.08607,NULL,NULL);
INSERT INTO "samples" VALUES(4,75,750.0,1.83,4.09211,NULL,NULL);
INSERT INTO "samples" VALUES(4,76,760.0,1.83,4.09753,NULL,NULL);
INSERT INTO "samples" VALUES(4,77,770.0,0.39,4.04342,NULL,NULL);
INSERT INTO "samples" VALUES(4,78,780.0,0.39,4.03922,NULL,NULL);
INSERT INTO "samples" VALUES(4,79,790.0,0.39,4.03796,NULL,NULL);
INSERT INTO "samples" VALUES(4,80,800.0,0.39,4.03715,NULL,NULL);
INSERT INTO "samples" VALUES(4,81,810.0,0.39,4.0385,NULL,NULL);
INSERT INTO "samples" VALUES(4,82,820.0,-2.31,3.9279,NULL,NULL);
INSERT INTO "samples" VALUES(4,83,830.0,-2.31,3.91086,NULL,NULL);
INSERT INTO "samples" VALUES(4,84,840.0,-2.31,3.90228,NULL,NULL);
INSERT INTO "samples" VALUES(4,85,850.0,-2.31,3.89511,NULL,NULL);
INSERT INTO "samples" VALUES(4,86,860.0,-2.31,3.88867,NULL,NULL);
INSERT INTO "samples" VALUES(4,87,870.0,0.24,3.98746,NULL,NULL);
INSERT INTO "samples" VALUES(4,88,880.0,0.24,3.99784,NULL,NULL);
INSERT INTO "samples" VALUES(4,89,890.0,0.24,4.0044,NULL,NULL);
INSERT INTO "samples" VALUES(4,90,900.0,0.24,4.00679,NULL,NULL);
INSERT INTO "samples" VALUES(4,91,910.0,0.24,4.00965,NULL,NULL);
INSERT INTO "samples" VALUES(4,92,920.0,-5.05,3.79311,NULL,NULL);
INSERT INTO "samples" VALUES(4,93,930.0,-0.88,3.93344,NULL,NULL);
INSERT INTO "samples" VALUES(4,94,940.0,-0.88,3.93893,NULL,NULL);
INSERT INTO "samples" VALUES(4,95,950.0,-0.88,3.94099,NULL,NULL);
INSERT INTO "samples" VALUES(4,96,960.0,-0.88,3.94083,NULL,NULL);
INSERT INTO "samples" VALUES(4,97,970.0,-0.88,3.94117,NULL,NULL);
INSERT INTO "samples" VALUES(4,98,980.0,-4.85,3.77602,NULL,NULL);
INSERT INTO "samples" VALUES(4,99,990.0,-4.85,3.75024,NULL,NULL);
INSERT INTO "samples" VALUES(4,100,1000.0,-4.85,3.73363,NULL,NULL);
INSERT INTO "samples" VALUES(4,101,1010.0,-4.85,3.71856,NULL,NULL);
INSERT INTO "samples" VALUES(4,102,1020.0,1.56,3.97149,NULL,NULL);
INSERT INTO "samples" VALUES(4,103,1030.0,1.56,4.00268,NULL,NULL);
INSERT INTO "samples" VALUES(4,104,1040.0,1.56,4.01819,NULL,NULL);
INSERT INTO "samples" VALUES(4,105,1050.0,-1.83,3.89047,NULL,NULL);
INSERT INTO "samples" VALUES(4,106,1060.0,-2.68,3.84051,NULL,NULL);
INSERT INTO "samples" VALUES(4,107,1070.0,-2.68,3.82728,NULL,NULL);
INSERT INTO "samples" VALUES(4,108,1080.0,-3.88,3.77051,NULL,NULL);
INSERT INTO "samples" VALUES(4,109,1090.0,-3.88,3.75607,NULL,NULL);
INSERT INTO "samples" VALUES(4,110,1100.0,0.19,3.91377,NULL,NULL);
INSERT INTO "samples" VALUES(4,111,1110.0,0.19,3.93036,NULL,NULL);
INSERT INTO "samples" VALUES(4,112,1120.0,0.19,3.93846,NULL,NULL);
INSERT INTO "samples" VALUES(4,113,1130.0,0.19,3.9452,NULL,NULL);
INSERT INTO "samples" VALUES(4,114,1140.0,-2.35,3.84285,NULL,NULL);
INSERT INTO "samples" VALUES(4,115,1150.0,-1.45,3.86716,NULL,NULL);
INSERT INTO "samples" VALUES(4,116,1160.0,-5.85,3.68279,NULL,NULL);
INSERT INTO "samples" VALUES(4,117,1170.0,-5.85,3.65161,NULL,NULL);
INSERT INTO "samples" VALUES(4,118,1180.0,-1.06,3.82934,NULL,NULL);
INSERT INTO "samples" VALUES(4,119,1190.0,-1.06,3.84409,NULL,NULL);
INSERT INTO "samples" VALUES(4,120,1200.0,-1.06,3.85007,NULL,NULL);
INSERT INTO "samples" VALUES(4,121,1210.0,-1.1,3.85023,NULL,NULL);
INSERT INTO "samples" VALUES(4,122,1220.0,-1.1,3.85158,NULL,NULL);
INSERT INTO "samples" VALUES(4,123,1230.0,-1.1,3.85206,NULL,NULL);
INSERT INTO "samples" VALUES(4,124,1240.0,-1.1,3.85067,NULL,NULL);
INSERT INTO "samples" VALUES(4,125,1250.0,-1.1,3.85038,NULL,NULL);
INSERT INTO "samples" VALUES(4,126,1260.0,-1.06,3.85121,NULL,NULL);
INSERT INTO "samples" VALUES(4,127,1270.0,-1.06,3.85184,NULL,NULL);
INSERT INTO "samples" VALUES(4,128,1280.0,-1.06,3.85059,NULL,NULL);
INSERT INTO "samples" VALUES(4,129,1290.0,1.55,3.95783,NULL,NULL);
INSERT INTO "samples" VALUES(4,130,1300.0,-0.55,3.8864,NULL,NULL);
INSERT INTO "samples" VALUES(4,131,1310.0,-0.55,3.88374,NULL,NULL);
INSERT INTO "samples" VALUES(4,132,1320.0,-0.55,3.88175,NULL,NULL);
INSERT INTO "samples" VALUES(4,133,1330.0,-0.55,3.88152,NULL,NULL);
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
INSERT INTO "set_runs" VALUES(1,0,2,'hppc.csv','c7a7fc323604806dc7725b6c69ceb13fa6b1c112ea77068f88c26962c8503e20','ea1ccd75cf59cc2e47a69317de0313fdf24f0965214d1a0edfb7415811d0a0e7',1.0,4.97715283831596491843e-04,'its fullest point taken as SOC 1','[0.0003634520894408256, -0.0006043920742734982]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(2,0,3,'hppc.csv','883c979891b9d709d27d23c7c2ad9fbd10a6f19b1344383cf91b789a08ae81a5','215390b6e739a405d0a769472bb7d06636edcda561766317232f368b7703ffff',1.0,4.65468397914256960378e-04,'its fullest point taken as SOC 1','[0.0007362662987178225, -0.00012979999419301822]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(3,0,NULL,'hppc.csv','c7a7fc323604806dc7725b6c69ceb13fa6b1c112ea77068f88c26962c8503e20','ea1ccd75cf59cc2e47a69317de0313fdf24f0965214d1a0edfb7415811d0a0e7',1.0,4.97715283831596491843e-04,'its fullest point taken as SOC 1','[0.0003634520894408256, -0.0006043920742734982]',0.0,0.0,NULL);
INSERT INTO "set_runs" VALUES(3,1,NULL,'hppc.csv','883c979891b9d709d27d23c7c2ad9fbd10a6f19b1344383cf91b789a08ae81a5','215390b6e739a405d0a769472bb7d06636edcda561766317232f368b7703ffff',1.0,4.65468397914256960378e-04,'its fullest point taken as SOC 1','[0.0007362662987178225, -0.00012979999419301822]',0.0,0.0,NULL);
CREATE TABLE set_spectra (
	set_id INTEGER NOT NULL, 
	spectrum_id INTEGER NOT NULL, 
	CONSTRAINT pk_set_spectra PRIMARY KEY (set_id, spectrum_id), 
	CONSTRAINT fk_set_spectra_set_id FOREIGN KEY(set_id) REFERENCES parameter_sets (id), 
	CONSTRAINT fk_set_spectra_spectrum_id FOREIGN KEY(spectrum_id) REFERENCES spectra (id)
);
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
CREATE TABLE spectrum_points (
	spectrum_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	frequency_hz DOUBLE NOT NULL, 
	real_ohm DOUBLE NOT NULL, 
	imaginary_ohm DOUBLE NOT NULL, 
	CONSTRAINT pk_spectrum_points PRIMARY KEY (spectrum_id, entry), 
	CONSTRAINT fk_spectrum_points_spectrum_id FOREIGN KEY(spectrum_id) REFERENCES spectra (id)
);
CREATE TABLE tuning_runs (
	tuning_id INTEGER NOT NULL, 
	entry INTEGER NOT NULL, 
	run_id INTEGER NOT NULL, 
	CONSTRAINT pk_tuning_runs PRIMARY KEY (tuning_id, entry), 
	CONSTRAINT fk_tuning_runs_tuning_id FOREIGN KEY(tuning_id) REFERENCES tunings (id), 
	CONSTRAINT fk_tuning_runs_run_id FOREIGN KEY(run_id) REFERENCES runs (id)
);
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
INSERT INTO "validation_trials" VALUES(1,0,9.06349867320922200283e-04,1.42357714669960611075e-03,1.0,1.97080586648823961881e-03,0.000635280999972565,0.0,NULL,NULL);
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
INSERT INTO "validations" VALUES(1,1,4,'ekf',0,'from the opening rest at 4.105 V',0.980531309950706,5.91023067389051526276e-03,7.80531309950706075895e-01,300.0,4.24374900478805133774e-02,1.01472933590818659155e-01,9.06349867320922200283e-04,1.42357714669960611075e-03,1.0,1.97080586648823961881e-03,'{"voltage_sigma_v": 0.001, "current_sigma_a": 0.005, "current_offset_a": 0.0025, "current_gain": 0.003}','["SOC reaches 0.797, outside the set''s range of 0.894 to 1.000; its tables were clamped in 81 of 134 rows"]','0.1.0','2026-12-24T18:29:12Z',NULL,'{}',0,1,NULL,'{"current_error_a": 0.0, "voltage_error_v": 0.0, "current_step_a": 0.0, "voltage_step_v": 0.0, "soc0_error": -0.2, "capacity_error": null, "tolerance": 0.02}',NULL,'the set''s',2.5,2.5,NULL,1.0,0.0,0.000635280999972565,NULL,NULL);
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
