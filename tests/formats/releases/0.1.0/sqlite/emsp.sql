BEGIN TRANSACTION;
CREATE TABLE authorizations (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	cpo TEXT NOT NULL, 
	token TEXT NOT NULL, 
	type TEXT NOT NULL, 
	contract_id TEXT NOT NULL, 
	location_id TEXT, 
	latitude DOUBLE, 
	longitude DOUBLE, 
	allowed TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	detail TEXT NOT NULL, 
	reference TEXT, 
	CONSTRAINT pk_authorizations PRIMARY KEY (id)
);
INSERT INTO "authorizations" VALUES(1,'2026-12-31 11:56:29.524268','NL-ONE','EMSP-CARD','RFID','DEEMSC00000001','DEPOT',NULL,NULL,'ALLOWED','ok','The token is valid.','9f8aa804-d80c-4f05-b180-40a9fbb9219e');
INSERT INTO "authorizations" VALUES(2,'2026-12-31 11:56:29.764107','NL-ONE','31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','VEHICLE_HASHED_MAC_IDENTIFIER','DEEMSC00000001','DEPOT',52.090737,5.12142,'NOT_ALLOWED','confirmation_required','The driver has not confirmed this charge.',NULL);
INSERT INTO "authorizations" VALUES(3,'2026-12-31 11:56:29.800788','NL-ONE','EMSP-MOVED','RFID','DEEMSC00000002','DEPOT',NULL,NULL,'ALLOWED','ok','The token is valid.','6abf7519-858f-4c0d-87ba-93e4281c7a23');
INSERT INTO "authorizations" VALUES(4,'2026-12-31 11:56:29.849412','NL-ONE','EMSP-MOVED','RFID','DEEMSC00000002','DEPOT',NULL,NULL,'ALLOWED','ok','The token is valid.','b3ac5763-d384-459f-b654-79f1a995aa3f');
INSERT INTO "authorizations" VALUES(5,'2026-12-31 11:56:30.123082','NL-ONE','EMSP-CARD','RFID','DEEMSC00000001','DEPOT',NULL,NULL,'ALLOWED','ok','The token is valid.','7d97ce7d-e404-4552-93d0-4f197ba5bc32');
INSERT INTO "authorizations" VALUES(6,'2026-12-31 11:56:30.248657','NL-ONE','EMSP-CARD','RFID','DEEMSC00000001','DEPOT',NULL,NULL,'ALLOWED','ok','The token is valid.','b88cfc67-f16b-4f41-904d-24119125ce10');
CREATE TABLE car_models (
	"key" TEXT NOT NULL, 
	name TEXT NOT NULL, 
	capable BOOLEAN NOT NULL, 
	CONSTRAINT pk_car_models PRIMARY KEY ("key")
);
INSERT INTO "car_models" VALUES('tesla model 3','Tesla Model 3',1);
INSERT INTO "car_models" VALUES('tesla model y','Tesla Model Y',1);
INSERT INTO "car_models" VALUES('volkswagen id','Volkswagen ID',0);
INSERT INTO "car_models" VALUES('vw id','VW ID',0);
INSERT INTO "car_models" VALUES('audi q 4','Audi Q4',0);
INSERT INTO "car_models" VALUES('cupra born','Cupra Born',0);
INSERT INTO "car_models" VALUES('skoda enyaq','Skoda Enyaq',0);
INSERT INTO "car_models" VALUES('homemade','Homemade',0);
CREATE TABLE cdrs (
	number INTEGER NOT NULL, 
	cpo TEXT NOT NULL, 
	id TEXT NOT NULL, 
	contract_id TEXT, 
	received_at DATETIME NOT NULL, 
	currency TEXT NOT NULL, 
	excl_vat BIGINT NOT NULL, 
	incl_vat BIGINT, 
	body TEXT NOT NULL, 
	CONSTRAINT pk_cdrs PRIMARY KEY (number)
);
INSERT INTO "cdrs" VALUES(1,'NL-ONE','AEEC21D5-2207-472D-AEA9-07FBFD21A45E','DEEMSC00000001','2026-12-31 11:56:29.705007','EUR',400,500,'{"country_code":"NL","party_id":"ONE","id":"aeec21d5-2207-472d-aea9-07fbfd21a45e","start_date_time":"2026-12-31T11:56:29Z","end_date_time":"2026-12-31T11:56:29Z","session_id":"20","cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"AUTH_REQUEST","authorization_reference":"9f8aa804-d80c-4f05-b180-40a9fbb9219e","cdr_location":{"id":"DEPOT","name":"Depot","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"evse_uid":"ROAMING-1-C5F934053B","evse_id":"NL*ONE*EROAMING*1","connector_id":"1","connector_standard":"IEC_62196_T2","connector_format":"SOCKET","connector_power_type":"AC_3_PHASE"},"currency":"EUR","tariffs":[{"country_code":"NL","party_id":"ONE","id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":2,"vat":25,"step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":0.4,"vat":25,"step_size":1}]}],"last_updated":"2026-12-31T11:56:29Z"}],"charging_periods":[{"start_date_time":"2026-12-31T11:56:29Z","dimensions":[{"type":"ENERGY","volume":0.1},{"type":"TIME","volume":0}],"tariff_id":"DAY"}],"total_cost":{"excl_vat":0.04,"incl_vat":0.05},"total_energy":0.1,"total_energy_cost":{"excl_vat":0.04,"incl_vat":0.05},"total_time":0,"total_parking_time":0,"last_updated":"2026-12-31T11:56:29.638Z"}');
CREATE TABLE commands (
	id TEXT NOT NULL, 
	created_at DATETIME NOT NULL, 
	cpo TEXT NOT NULL, 
	name TEXT NOT NULL, 
	session_id TEXT, 
	reservation_id TEXT, 
	response TEXT, 
	result TEXT, 
	message TEXT, 
	profile TEXT, 
	deadline DATETIME NOT NULL, 
	CONSTRAINT pk_commands PRIMARY KEY (id)
);
INSERT INTO "commands" VALUES('62e4b24e-b0f9-443d-8b36-9769ae84f86c','2026-12-31 11:56:29.978214','NL-ONE','SET_PROFILE','22',NULL,'ACCEPTED','ACCEPTED',NULL,NULL,'2026-12-31 11:57:40.000775');
INSERT INTO "commands" VALUES('06537e6f-4d90-4333-aa65-6c217f77db0d','2026-12-31 11:56:30.124552','NL-ONE','RESERVE_NOW',NULL,'ea02b331-251b-42d8-8228-44202d122494','ACCEPTED','ACCEPTED',NULL,NULL,'2026-12-31 11:57:40.135869');
INSERT INTO "commands" VALUES('b75af052-b6a6-4621-a95a-cfe3810d4c22','2026-12-31 11:56:30.250135','NL-ONE','RESERVE_NOW',NULL,'10858dfc-7ae7-435c-96a2-8aacc02d2775','ACCEPTED','ACCEPTED',NULL,NULL,'2026-12-31 11:57:40.257903');
CREATE TABLE confirmations (
	vehicle_id TEXT NOT NULL, 
	id TEXT NOT NULL, 
	cpo TEXT NOT NULL, 
	location_id TEXT, 
	place TEXT NOT NULL, 
	confirmed BOOLEAN NOT NULL, 
	expires_at DATETIME NOT NULL, 
	CONSTRAINT pk_confirmations PRIMARY KEY (vehicle_id, id), 
	CONSTRAINT fk_confirmations_vehicle_id FOREIGN KEY(vehicle_id) REFERENCES vehicles (vehicle_id) ON DELETE CASCADE
);
INSERT INTO "confirmations" VALUES('31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','56b0f07d-f3d5-4233-a81c-5bab3f7973aa','NL-ONE','DEPOT','Depot, Utrecht',0,'2026-12-31 12:01:29.766235');
CREATE TABLE contracts (
	id TEXT NOT NULL, 
	status TEXT NOT NULL, 
	confirm_charges BOOLEAN NOT NULL, 
	link_nonce TEXT NOT NULL, 
	link_digest TEXT NOT NULL, 
	phone_latitude DOUBLE, 
	phone_longitude DOUBLE, 
	phone_at DATETIME, 
	created_at DATETIME NOT NULL, 
	CONSTRAINT pk_contracts PRIMARY KEY (id), 
	CONSTRAINT uq_contracts_link_digest UNIQUE (link_digest)
);
INSERT INTO "contracts" VALUES('DEEMSC00000001','active',0,'825afe44de6274a2cb3166637a289cca','7eaecb15684f812e673233e3d8213a4b92aa07ec2f56e74b8589be54198e4c51',NULL,NULL,NULL,'2026-12-31 11:56:23.496439');
INSERT INTO "contracts" VALUES('DEEMSC00000002','active',0,'96ec850d957f619a3644ea3fd4f8bb46','d9674f288d3d7f85fdf7eba8f59c3aae56a0a318a0d05a044a1db7067e9792d0',NULL,NULL,NULL,'2026-12-31 11:56:29.385748');
INSERT INTO "contracts" VALUES('DEEMSC00000003','active',0,'1996312ac5d26abce9a18ab318322c8b','8d1bfa26c641043dea2c86e961a5b2abdc9729e04e3467bf06c57a733a585a6f',NULL,NULL,NULL,'2026-12-31 11:56:31.559508');
CREATE TABLE emsp_revision (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT emsp_revision_pkc PRIMARY KEY (version_num)
);
INSERT INTO "emsp_revision" VALUES('0001');
CREATE TABLE facts (
	name TEXT NOT NULL, 
	value TEXT NOT NULL, 
	CONSTRAINT pk_facts PRIMARY KEY (name)
);
INSERT INTO "facts" VALUES('oprf key fingerprint','c8a956e959756cb82da722abe8691b35');
INSERT INTO "facts" VALUES('car models seeded','yes');
CREATE TABLE former_holders (
	token TEXT NOT NULL, 
	until DATETIME NOT NULL, 
	contract_id TEXT NOT NULL, 
	CONSTRAINT pk_former_holders PRIMARY KEY (token, until), 
	CONSTRAINT fk_former_holders_contract_id FOREIGN KEY(contract_id) REFERENCES contracts (id)
);
INSERT INTO "former_holders" VALUES('EMSP-MOVED','2026-12-31 11:56:29.387000','DEEMSC00000001');
CREATE TABLE jobs (
	name TEXT NOT NULL, 
	due_at DATETIME NOT NULL, 
	owner TEXT, 
	CONSTRAINT pk_jobs PRIMARY KEY (name)
);
INSERT INTO "jobs" VALUES('pull','2026-12-31 12:56:22.488337',NULL);
INSERT INTO "jobs" VALUES('expire tokens','2026-12-31 11:57:22.502645',NULL);
INSERT INTO "jobs" VALUES('forget','2026-12-31 11:57:22.596138',NULL);
CREATE TABLE locations (
	cpo TEXT NOT NULL, 
	id TEXT NOT NULL, 
	label TEXT NOT NULL, 
	latitude DOUBLE NOT NULL, 
	longitude DOUBLE NOT NULL, 
	body TEXT NOT NULL, 
	received_at DATETIME NOT NULL, 
	CONSTRAINT pk_locations PRIMARY KEY (cpo, id)
);
INSERT INTO "locations" VALUES('NL-ONE','DEPOT','Depot, Utrecht',52.090737,5.12142,'{"country_code":"NL","party_id":"ONE","id":"DEPOT","publish":true,"name":"Depot","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"parking_type":"PARKING_LOT","evses":[{"uid":"ROAMING-1-C5F934053B","evse_id":"NL*ONE*EROAMING*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.841Z"},{"uid":"ROAMING-2-FFEA98D3A8","evse_id":"NL*ONE*EROAMING*2","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.841Z"},{"uid":"ROAMING-3-9528A17665","evse_id":"NL*ONE*EROAMING*3","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"ROAMING-4-77E9837022","evse_id":"NL*ONE*EROAMING*4","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"}],"operator":{"name":"Example Charging"},"time_zone":"Europe/Amsterdam","last_updated":"2026-12-31T11:56:29.841Z"}','2026-12-31 11:56:29.892329');
INSERT INTO "locations" VALUES('NL-ONE','YARD','Yard, Utrecht',52.090737,5.12142,'{"country_code":"NL","party_id":"ONE","id":"YARD","publish":true,"name":"Yard","address":"Singel 2","city":"Utrecht","postal_code":"3511 AA","country":"NLD","coordinates":{"latitude":"52.090737","longitude":"5.121420"},"parking_type":"PARKING_LOT","evses":[{"uid":"CP16-1-5F6954E5E2","evse_id":"NL*ONE*ECP16*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP16-2-3534C9284B","evse_id":"NL*ONE*ECP16*2","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP16-3-83E3085F68","evse_id":"NL*ONE*ECP16*3","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP16-4-FE0FC50B96","evse_id":"NL*ONE*ECP16*4","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP201-1-63B25600D2","evse_id":"NL*ONE*ECP201*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP201-2-610E6102FF","evse_id":"NL*ONE*ECP201*2","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP201-3-9D97A01453","evse_id":"NL*ONE*ECP201*3","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"CP201-4-EC7639D534","evse_id":"NL*ONE*ECP201*4","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"LIMITS-1-4B8E435297","evse_id":"NL*ONE*ELIMITS*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"LIMITS-2-D6D054FEB6","evse_id":"NL*ONE*ELIMITS*2","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"LIMITS-3-906DD4F557","evse_id":"NL*ONE*ELIMITS*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"LIMITS-4-C53E1B1E12","evse_id":"NL*ONE*ELIMITS*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["TIME"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"PAY-1-64D9F51182","evse_id":"NL*ONE*EPAY*1","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"PAY-2-05793B6B72","evse_id":"NL*ONE*EPAY*2","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"PAY-3-FBDFA9EA07","evse_id":"NL*ONE*EPAY*3","status":"CHARGING","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"PAY-4-89C4DC3B82","evse_id":"NL*ONE*EPAY*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"QR-1-CB12A972F2","evse_id":"NL*ONE*EQR*1","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"QR-2-A79074F555","evse_id":"NL*ONE*EQR*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"QR-3-05BB27A507","evse_id":"NL*ONE*EQR*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"QR-4-DB2FD1CB13","evse_id":"NL*ONE*EQR*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"SECURE-1-3B5541EA82","evse_id":"NL*ONE*ESECURE*1","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"SECURE-2-64ECBEF96E","evse_id":"NL*ONE*ESECURE*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"SECURE-3-377BD0E2CB","evse_id":"NL*ONE*ESECURE*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"SECURE-4-E53374D7D6","evse_id":"NL*ONE*ESECURE*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"UNPRICED-1-E55B7BF79C","evse_id":"NL*ONE*EUNPRICED*1","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"UNPRICED-2-6E54CEC684","evse_id":"NL*ONE*EUNPRICED*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"UNPRICED-3-ACB2FB2A9D","evse_id":"NL*ONE*EUNPRICED*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"UNPRICED-4-F5FA773909","evse_id":"NL*ONE*EUNPRICED*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"last_updated":"2026-12-31T11:56:29.294Z"}],"last_updated":"2026-12-31T11:56:29.294Z"},{"uid":"VISITED-1-B6533702FF","evse_id":"NL*ONE*EVISITED*1","status":"AVAILABLE","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:30.433Z"}],"last_updated":"2026-12-31T11:56:30.585Z"},{"uid":"VISITED-2-73E936913E","evse_id":"NL*ONE*EVISITED*2","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:30.433Z"}],"last_updated":"2026-12-31T11:56:30.433Z"},{"uid":"VISITED-3-DF1DFEBB76","evse_id":"NL*ONE*EVISITED*3","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:30.433Z"}],"last_updated":"2026-12-31T11:56:30.433Z"},{"uid":"VISITED-4-8E940E8893","evse_id":"NL*ONE*EVISITED*4","status":"UNKNOWN","capabilities":["RFID_READER","REMOTE_START_STOP_CAPABLE","RESERVABLE","UNLOCK_CAPABLE","CHARGING_PROFILE_CAPABLE","AUTO_CHARGE_CAPABLE"],"connectors":[{"id":"1","standard":"IEC_62196_T2","format":"SOCKET","power_type":"AC_3_PHASE","max_voltage":230,"max_amperage":32,"tariff_ids":["DAY"],"last_updated":"2026-12-31T11:56:30.433Z"}],"last_updated":"2026-12-31T11:56:30.433Z"}],"operator":{"name":"Example Charging"},"time_zone":"Europe/Amsterdam","last_updated":"2026-12-31T11:56:30.585Z"}','2026-12-31 11:56:30.595407');
CREATE TABLE notices (
	id INTEGER NOT NULL, 
	at DATETIME NOT NULL, 
	kind TEXT NOT NULL, 
	contract_id TEXT, 
	vehicle_id TEXT, 
	text TEXT NOT NULL, 
	details TEXT NOT NULL, 
	CONSTRAINT pk_notices PRIMARY KEY (id)
);
INSERT INTO "notices" VALUES(1,'2026-12-31 11:56:29.557197','session.started','DEEMSC00000001',NULL,'A charge started at Depot, Utrecht. Not you? Stop it now.','{"session_id":"20","cpo":"NL-ONE"}');
INSERT INTO "notices" VALUES(2,'2026-12-31 11:56:29.611061','vehicle.offered','DEEMSC00000001','31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','Your Tesla Model 3 can start charging as soon as you plug it in. Turn on Autocharge?','{"cpo":"NL-ONE","session_id":"20"}');
INSERT INTO "notices" VALUES(3,'2026-12-31 11:56:29.680107','vehicle.changed','DEEMSC00000001','31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','Autocharge is on for your Tesla Model 3.','{"auto_charge_status":"AUTO_CHARGE_GRANTED"}');
INSERT INTO "notices" VALUES(4,'2026-12-31 11:56:29.706985','cdr.received','DEEMSC00000001',NULL,'You charged 0.1 kWh at Depot, Utrecht.','{"cpo":"NL-ONE","cdr_id":"aeec21d5-2207-472d-aea9-07fbfd21a45e","currency":"EUR","excl_vat":"0.04","incl_vat":"0.05"}');
INSERT INTO "notices" VALUES(5,'2026-12-31 11:56:29.767525','confirmation.requested','DEEMSC00000001','31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','Your Tesla Model 3 asks to charge at Depot, Utrecht. Is that you?','{"request":"56b0f07d-f3d5-4233-a81c-5bab3f7973aa","cpo":"NL-ONE","location_id":"DEPOT"}');
INSERT INTO "notices" VALUES(6,'2026-12-31 11:56:29.824000','session.started','DEEMSC00000002',NULL,'A charge started at Depot, Utrecht. Not you? Stop it now.','{"session_id":"21","cpo":"NL-ONE"}');
INSERT INTO "notices" VALUES(7,'2026-12-31 11:56:29.904398','session.started','DEEMSC00000002',NULL,'A charge started at Depot, Utrecht. Not you? Stop it now.','{"session_id":"22","cpo":"NL-ONE"}');
CREATE TABLE outbox (
	id INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, 
	destination TEXT NOT NULL, 
	topic TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	body TEXT, 
	created_at DATETIME NOT NULL, 
	attempts INTEGER NOT NULL, 
	refused BOOLEAN NOT NULL, 
	error TEXT, 
	due_at DATETIME, 
	owner TEXT
);
INSERT INTO "outbox" VALUES(6,'ocpi:NL-ONE','token EMSP-LATE','tokens state','{"method":"PUT","module":"tokens","side":"RECEIVER","path":["DE","EMS","EMSP-LATE"],"query":{"type":"RFID"},"body":{"country_code":"DE","party_id":"EMS","uid":"EMSP-LATE","type":"RFID","contract_id":"DEEMSC00000003","issuer":"Example Mobility","valid":true,"whitelist":"ALLOWED_OFFLINE","last_updated":"2026-12-31T11:56:31.561Z"},"to":null,"state":true}','2026-12-31 11:56:31.563869',1,0,'cannot connect to 127.0.0.1:56627: Connect call failed (''127.0.0.1'', 56627)','2026-12-31 11:56:31.978416',NULL);
CREATE TABLE partner_invitations (
	digest TEXT NOT NULL, 
	may_register BOOLEAN NOT NULL, 
	party TEXT, 
	expires_at DATETIME NOT NULL, 
	CONSTRAINT pk_partner_invitations PRIMARY KEY (digest)
);
INSERT INTO "partner_invitations" VALUES('a63f2a69e3173a9444edc35cf6186205160bfa6e9672b438b33cda6de7aba5ec',1,NULL,'2027-01-14 11:56:29.784915');
CREATE TABLE partners (
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	parties TEXT NOT NULL, 
	versions_url TEXT NOT NULL, 
	token TEXT, 
	their_token_digest TEXT, 
	plain_token BOOLEAN NOT NULL, 
	endpoints TEXT NOT NULL, 
	switches TEXT NOT NULL, 
	settings_digest TEXT, 
	connected_at DATETIME NOT NULL, 
	discovered_at DATETIME, 
	revision INTEGER NOT NULL, 
	CONSTRAINT pk_partners PRIMARY KEY (id), 
	CONSTRAINT uq_partners_their_token_digest UNIQUE (their_token_digest)
);
INSERT INTO "partners" VALUES('NL-ONE','Example Charging','["NL-ONE"]','http://csms.invalid/ocpi/versions','k6RXbYLnE0fS7N-n8Hs882trFu_5UiRjvTVeWrultMQ0','7de6421b9f82bf8970b4a1c2720b67ed0c2b35f3e0317cbfe0303de57936578a',0,'[{"identifier":"credentials","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/credentials"},{"identifier":"vehicles","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/vehicles"},{"identifier":"tokens","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/tokens"},{"identifier":"tariffs","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/tariffs"},{"identifier":"locations","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/locations"},{"identifier":"sessions","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/sessions"},{"identifier":"cdrs","role":"SENDER","url":"http://csms.invalid/ocpi/2.2.1/cdrs"},{"identifier":"commands","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/commands"},{"identifier":"chargingprofiles","role":"RECEIVER","url":"http://csms.invalid/ocpi/2.2.1/chargingprofiles"}]','{}',NULL,'2026-12-31 11:56:29.244227','2026-12-31 11:56:29.263715',2);
CREATE TABLE pulls (
	cpo TEXT NOT NULL, 
	module TEXT NOT NULL, 
	started_at DATETIME NOT NULL, 
	CONSTRAINT pk_pulls PRIMARY KEY (cpo, module)
);
INSERT INTO "pulls" VALUES('NL-ONE','locations','2026-12-31 11:56:29.268240');
INSERT INTO "pulls" VALUES('NL-ONE','tariffs','2026-12-31 11:56:29.379492');
INSERT INTO "pulls" VALUES('NL-ONE','sessions','2026-12-31 11:56:29.431163');
INSERT INTO "pulls" VALUES('NL-ONE','cdrs','2026-12-31 11:56:29.452800');
CREATE TABLE sessions (
	cpo TEXT NOT NULL, 
	id TEXT NOT NULL, 
	status TEXT NOT NULL, 
	token TEXT NOT NULL, 
	contract_id TEXT, 
	vehicle_id TEXT, 
	location_id TEXT NOT NULL, 
	evse_uid TEXT NOT NULL, 
	started_at DATETIME NOT NULL, 
	seen_at DATETIME NOT NULL, 
	announced BOOLEAN NOT NULL, 
	active_profile TEXT, 
	body TEXT NOT NULL, 
	CONSTRAINT pk_sessions PRIMARY KEY (cpo, id)
);
INSERT INTO "sessions" VALUES('NL-ONE','20','COMPLETED','EMSP-CARD','DEEMSC00000001','31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','DEPOT','ROAMING-1-C5F934053B','2026-12-31 11:56:29.516000','2026-12-31 11:56:29.634000',1,NULL,'{"country_code":"NL","party_id":"ONE","id":"20","start_date_time":"2026-12-31T11:56:29.516Z","end_date_time":"2026-12-31T11:56:29.634Z","kwh":0.1,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"AUTH_REQUEST","authorization_reference":"9f8aa804-d80c-4f05-b180-40a9fbb9219e","location_id":"DEPOT","evse_uid":"ROAMING-1-C5F934053B","connector_id":"1","currency":"EUR","charging_periods":[{"start_date_time":"2026-12-31T11:56:29Z","dimensions":[{"type":"ENERGY","volume":0.1},{"type":"TIME","volume":0}],"tariff_id":"DAY"}],"total_cost":{"excl_vat":0.04,"incl_vat":0.05},"status":"COMPLETED","last_updated":"2026-12-31T11:56:29.643Z"}');
INSERT INTO "sessions" VALUES('NL-ONE','21','ACTIVE','EMSP-MOVED','DEEMSC00000002',NULL,'DEPOT','ROAMING-1-C5F934053B','2026-12-31 11:56:09.790000','2026-12-31 11:56:29.828000',1,NULL,'{"country_code":"NL","party_id":"ONE","id":"21","start_date_time":"2026-12-31T11:56:09.790Z","kwh":0.1,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002"},"auth_method":"AUTH_REQUEST","authorization_reference":"6abf7519-858f-4c0d-87ba-93e4281c7a23","location_id":"DEPOT","evse_uid":"ROAMING-1-C5F934053B","connector_id":"1","currency":"EUR","total_cost":{"excl_vat":0.04,"incl_vat":0.05},"status":"ACTIVE","last_updated":"2026-12-31T11:56:29.828Z"}');
INSERT INTO "sessions" VALUES('NL-ONE','22','ACTIVE','EMSP-MOVED','DEEMSC00000002',NULL,'DEPOT','ROAMING-2-FFEA98D3A8','2026-12-31 11:56:09.835000','2026-12-31 11:56:29.875000',1,NULL,'{"country_code":"NL","party_id":"ONE","id":"22","start_date_time":"2026-12-31T11:56:09.835Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-MOVED","type":"RFID","contract_id":"DEEMSC00000002"},"auth_method":"AUTH_REQUEST","authorization_reference":"b3ac5763-d384-459f-b654-79f1a995aa3f","location_id":"DEPOT","evse_uid":"ROAMING-2-FFEA98D3A8","connector_id":"1","currency":"EUR","status":"ACTIVE","last_updated":"2026-12-31T11:56:29.875Z"}');
INSERT INTO "sessions" VALUES('NL-ONE','R78C98D643649D71E','RESERVATION','EMSP-CARD','DEEMSC00000001',NULL,'DEPOT','ROAMING-3-9528A17665','2026-12-31 11:56:30.143000','2026-12-31 11:56:30.154000',0,NULL,'{"country_code":"NL","party_id":"ONE","id":"R78C98D643649D71E","start_date_time":"2026-12-31T11:56:30.143Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"COMMAND","authorization_reference":"7d97ce7d-e404-4552-93d0-4f197ba5bc32","location_id":"DEPOT","evse_uid":"ROAMING-3-9528A17665","connector_id":"#NA","currency":"EUR","status":"RESERVATION","last_updated":"2026-12-31T11:56:30.154Z"}');
INSERT INTO "sessions" VALUES('NL-ONE','R4F1CD630F43244FA','RESERVATION','EMSP-CARD','DEEMSC00000001',NULL,'DEPOT','ROAMING-4-77E9837022','2026-12-31 11:56:30.265000','2026-12-31 11:56:30.276000',0,NULL,'{"country_code":"NL","party_id":"ONE","id":"R4F1CD630F43244FA","start_date_time":"2026-12-31T11:56:30.265Z","kwh":0,"cdr_token":{"country_code":"DE","party_id":"EMS","uid":"EMSP-CARD","type":"RFID","contract_id":"DEEMSC00000001"},"auth_method":"COMMAND","authorization_reference":"b88cfc67-f16b-4f41-904d-24119125ce10","location_id":"DEPOT","evse_uid":"ROAMING-4-77E9837022","connector_id":"#NA","currency":"EUR","status":"RESERVATION","last_updated":"2026-12-31T11:56:30.276Z"}');
CREATE TABLE signatures (
	cpo TEXT NOT NULL, 
	hour DATETIME NOT NULL, 
	count BIGINT NOT NULL, 
	CONSTRAINT pk_signatures PRIMARY KEY (cpo, hour)
);
INSERT INTO "signatures" VALUES('NL-ONE','2026-12-31 11:00:00.000000',2);
CREATE TABLE tariffs (
	cpo TEXT NOT NULL, 
	id TEXT NOT NULL, 
	body TEXT NOT NULL, 
	received_at DATETIME NOT NULL, 
	CONSTRAINT pk_tariffs PRIMARY KEY (cpo, id)
);
INSERT INTO "tariffs" VALUES('NL-ONE','DAY','{"country_code":"NL","party_id":"ONE","id":"DAY","currency":"EUR","elements":[{"price_components":[{"type":"FLAT","price":2,"vat":25,"step_size":1}],"restrictions":{"reservation":"RESERVATION_EXPIRES"}},{"price_components":[{"type":"ENERGY","price":0.4,"vat":25,"step_size":1}]}],"last_updated":"2026-12-31T11:56:22.628Z"}','2026-12-31 11:56:29.402719');
INSERT INTO "tariffs" VALUES('NL-ONE','TIME','{"country_code":"NL","party_id":"ONE","id":"TIME","currency":"EUR","elements":[{"price_components":[{"type":"TIME","price":6,"step_size":1},{"type":"PARKING_TIME","price":6,"step_size":1}]}],"last_updated":"2026-12-31T11:56:22.640Z"}','2026-12-31 11:56:29.399702');
CREATE TABLE throttles (
	cpo TEXT NOT NULL, 
	since DATETIME NOT NULL, 
	CONSTRAINT pk_throttles PRIMARY KEY (cpo)
);
CREATE TABLE tokens (
	uid TEXT NOT NULL, 
	type TEXT NOT NULL, 
	contract_id TEXT NOT NULL, 
	car_model TEXT, 
	status TEXT NOT NULL, 
	expires_at DATETIME, 
	whitelist TEXT NOT NULL, 
	visual_number TEXT, 
	group_id TEXT, 
	language TEXT, 
	valid BOOLEAN NOT NULL, 
	created_at DATETIME NOT NULL, 
	last_updated DATETIME NOT NULL, 
	CONSTRAINT pk_tokens PRIMARY KEY (uid), 
	CONSTRAINT fk_tokens_contract_id FOREIGN KEY(contract_id) REFERENCES contracts (id)
);
INSERT INTO "tokens" VALUES('EMSP-CARD','RFID','DEEMSC00000001','Tesla Model 3','active',NULL,'ALLOWED_OFFLINE',NULL,NULL,NULL,1,'2026-12-31 11:56:23.498509','2026-12-31 11:56:23.498000');
INSERT INTO "tokens" VALUES('EMSP-MOVED','RFID','DEEMSC00000002','Tesla Model 3','active',NULL,'ALLOWED_OFFLINE',NULL,NULL,NULL,1,'2026-12-31 11:56:29.349888','2026-12-31 11:56:29.387000');
INSERT INTO "tokens" VALUES('EMSP-LATE','RFID','DEEMSC00000003','Tesla Model 3','active',NULL,'ALLOWED_OFFLINE',NULL,NULL,NULL,1,'2026-12-31 11:56:31.561643','2026-12-31 11:56:31.561000');
CREATE TABLE vehicles (
	vehicle_id TEXT NOT NULL, 
	contract_id TEXT NOT NULL, 
	car_model TEXT NOT NULL, 
	status TEXT NOT NULL, 
	date_created DATETIME NOT NULL, 
	date_authorized DATETIME, 
	date_revoked DATETIME, 
	last_updated DATETIME NOT NULL, 
	CONSTRAINT pk_vehicles PRIMARY KEY (vehicle_id), 
	CONSTRAINT fk_vehicles_contract_id FOREIGN KEY(contract_id) REFERENCES contracts (id)
);
INSERT INTO "vehicles" VALUES('31b95d5ed5c7a851e8184c6344bcf3f787920dde6776de4b6c7180f7e0253712','DEEMSC00000001','Tesla Model 3','AUTO_CHARGE_GRANTED','2026-12-31 11:56:29.604000','2026-12-31 11:56:29.677000',NULL,'2026-12-31 11:56:29.677000');
CREATE INDEX ix_authorizations_at ON authorizations (at);
CREATE INDEX ix_authorizations_contract_id_id ON authorizations (contract_id, id);
CREATE INDEX ix_authorizations_token_id ON authorizations (token, id);
CREATE INDEX ix_cdrs_contract_id_number ON cdrs (contract_id, number);
CREATE UNIQUE INDEX ix_cdrs_cpo_id ON cdrs (cpo, id);
CREATE INDEX ix_commands_cpo_session_id ON commands (cpo, session_id);
CREATE INDEX ix_commands_created_at_id ON commands (created_at, id);
CREATE INDEX ix_contracts_phone_at ON contracts (phone_at);
CREATE INDEX ix_notices_at ON notices (at);
CREATE INDEX ix_notices_contract_id_id ON notices (contract_id, id);
CREATE INDEX ix_notices_vehicle_id ON notices (vehicle_id);
CREATE INDEX ix_outbox_destination_due_at_id ON outbox (destination, due_at, id);
CREATE INDEX ix_outbox_destination_topic_refused_id ON outbox (destination, topic, refused, id);
CREATE INDEX ix_sessions_contract_id_started_at ON sessions (contract_id, started_at);
CREATE INDEX ix_sessions_cpo_started_at ON sessions (cpo, started_at);
CREATE INDEX ix_sessions_started_at_cpo_id ON sessions (started_at, cpo, id);
CREATE INDEX ix_sessions_token_started_at ON sessions (token, started_at);
CREATE INDEX ix_sessions_vehicle_id_seen_at ON sessions (vehicle_id, seen_at);
CREATE INDEX ix_tokens_contract_id ON tokens (contract_id);
CREATE INDEX ix_tokens_created_at_uid ON tokens (created_at, uid);
CREATE INDEX ix_tokens_last_updated ON tokens (last_updated);
CREATE INDEX ix_tokens_valid_expires_at ON tokens (valid, expires_at);
CREATE INDEX ix_vehicles_contract_id ON vehicles (contract_id);
CREATE INDEX ix_vehicles_date_created_vehicle_id ON vehicles (date_created, vehicle_id);
CREATE INDEX ix_vehicles_last_updated ON vehicles (last_updated);
DELETE FROM "sqlite_sequence";
INSERT INTO "sqlite_sequence" VALUES('outbox',6);
COMMIT;
