-- A store as release 0.1 wrote it. Later releases must still open it, so it never changes.
BEGIN TRANSACTION;
CREATE TABLE environments (key TEXT PRIMARY KEY, environment TEXT);
INSERT INTO "environments" VALUES('bb237e494c704596826ae7517879fc1b','{"hardware": {"processor": "Some processor"}, "versions": {"depotbench": "0.1.0"}}');
CREATE TABLE instances (key TEXT PRIMARY KEY, info TEXT);
INSERT INTO "instances" VALUES('47c0fcd9aff4b5dedda391def000ba7b','{"problem": "uflp", "sense": "min", "name": "uflp customers=3 sites=4", "digest": "a40ac04d11412549ed077efbb5edfc30e6bb58b3512be51a685e485f1c320ac7", "customers": 3, "sites": 4, "settings": {"customers": 3, "sites": 4}, "note": "", "revenue": null, "customer_coordinates": [[44.131188306224765, 50.93687051463811], [41.14803928931063, 70.93011759293188], [69.33000033424062, 80.125449657595]], "site_coordinates": [[68.51299701865881, 60.80717275680691], [74.80312754518131, 86.34356156483946], [8.448056204117115, 80.34093833336642], [5.706296934752664, 51.56925240723851]], "geographic": false}');
CREATE TABLE plan (run TEXT, instance TEXT, name TEXT, variant TEXT, label TEXT);
INSERT INTO "plan" VALUES('2060d1f51cf4171df81cebfde1b2cc02','47c0fcd9aff4b5dedda391def000ba7b','uflp customers=3 sites=4','c292732c3107f030dd2e76403a2b4f46','sampler');
INSERT INTO "plan" VALUES('1c2f5a8278022d968219a52aa7e79594','47c0fcd9aff4b5dedda391def000ba7b','uflp customers=3 sites=4','c292732c3107f030dd2e76403a2b4f46','sampler');
INSERT INTO "plan" VALUES('7433f9306fd9e32426907ab578293482','47c0fcd9aff4b5dedda391def000ba7b','uflp customers=3 sites=4','69a42aa587449fda3fd9959ba5554c67','faulty fault=exit');
CREATE TABLE runs (key TEXT PRIMARY KEY, status TEXT, environment TEXT, record TEXT);
INSERT INTO "runs" VALUES('2060d1f51cf4171df81cebfde1b2cc02','feasible','bb237e494c704596826ae7517879fc1b','{"algorithm":"sampler","params":{},"seed":1,"limits":{"time_limit":null,"gap":1e-06,"evaluations":2,"memory_limit_mb":null},"message":"","objective":18441.445341599392,"bound":null,"claimed_bound":null,"gap":null,"seconds":0.00047265200009860564,"cpu_seconds":0.0005462320000000076,"peak_memory_mb":0.4,"evaluations":2,"trace":[["incumbent",0.0002811480001128075,18441.445341599392]],"solution":{"format":1,"open":[0,1],"primary":[0,0,1]}}');
INSERT INTO "runs" VALUES('1c2f5a8278022d968219a52aa7e79594','feasible','bb237e494c704596826ae7517879fc1b','{"algorithm":"sampler","params":{},"seed":2,"limits":{"time_limit":null,"gap":1e-06,"evaluations":2,"memory_limit_mb":null},"message":"","objective":23029.38779926709,"bound":null,"claimed_bound":null,"gap":null,"seconds":0.00028999100004512,"cpu_seconds":0.00038101700000001126,"peak_memory_mb":0.0,"evaluations":2,"trace":[["incumbent",0.0001813589999528631,23029.38779926709]],"solution":{"format":1,"open":[3,2],"primary":[3,3,2]}}');
INSERT INTO "runs" VALUES('7433f9306fd9e32426907ab578293482','crashed','bb237e494c704596826ae7517879fc1b','{"algorithm":"faulty","params":{"fault":"exit"},"seed":null,"limits":{"time_limit":null,"gap":1e-06,"evaluations":2,"memory_limit_mb":null},"message":"SystemExit: 3","objective":24050.86341149442,"bound":1.0,"claimed_bound":null,"gap":0.9999584214511184,"seconds":0.0009639130000778096,"cpu_seconds":0.0010187549999999823,"peak_memory_mb":0.0,"evaluations":0,"trace":[["incumbent",0.00030012699994586,24050.86341149442],["bound",0.0004088979999323783,1.0]],"solution":{"format":1,"open":[2,0],"primary":[2,2,2]}}');
CREATE TABLE study (title TEXT, grouping TEXT);
INSERT INTO "study" VALUES('Format 1','[]');
COMMIT;
PRAGMA user_version = 1;
