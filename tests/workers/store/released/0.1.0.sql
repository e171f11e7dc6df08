-- A database as version 0.1.0 writes it. Every later version must open it, so never edit it.
BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('0002');
CREATE TABLE assessments (
	id INTEGER NOT NULL, 
	scope_id INTEGER NOT NULL, 
	created_at BIGINT NOT NULL, 
	borrowed BOOLEAN NOT NULL, 
	verdict TEXT NOT NULL, 
	period TEXT NOT NULL, 
	published_at BIGINT, 
	as_of DATE, 
	horizon INTEGER, 
	low BIGINT, 
	median BIGINT, 
	high BIGINT, 
	sparkline TEXT NOT NULL, 
	digest TEXT NOT NULL, 
	report TEXT NOT NULL, 
	CONSTRAINT pk_assessments PRIMARY KEY (id), 
	CONSTRAINT fk_assessments_scope_id FOREIGN KEY(scope_id) REFERENCES scopes (id) ON DELETE CASCADE
);
INSERT INTO "assessments" VALUES(1,1,1797735166,0,'flat','month',NULL,'2026-11-30',3,0,1,4,'[5, 3, 2, 1, 1, 0, 1]','4998b67d92e9c5e99b06066d682240a3','{"schema":1,"period":"month","verdict":"flat","verdict_reason":"Over the last 7 months faults averaged 1.9 a month, and bursts or busy spells could explain any rise or fall.","counts":[{"period":"2026-05","faults":5,"complete":true},{"period":"2026-06","faults":3,"complete":true},{"period":"2026-07","faults":2,"complete":true},{"period":"2026-08","faults":1,"complete":true},{"period":"2026-09","faults":1,"complete":true},{"period":"2026-10","faults":0,"complete":true},{"period":"2026-11","faults":1,"complete":true},{"period":"2026-12","faults":1,"complete":false}],"as_of":"2026-11-30","rate":0.5702594775002398,"jm":{"n0":13.231468552893512,"k":0.4678045688335038,"n0_linearised":16.87109945185984,"remaining":0.5005568961144273,"clear":{"probability":0.99,"from_start":15.354973944514729,"from_now":8.354973944514729},"intensity":0.23416280296344663,"mtbf":4.270533096394915,"no_fault_next_period":0.8294270587135306,"found_range":{"low":11,"median":13,"high":13},"remaining_range":{"low":0,"median":0,"high":2},"fitted":[4.94359519798276,3.096549015329531,1.939603754015081,1.2149210956988645,0.7609973252107107,0.47667040355795953,0.29857486498417724]},"jm_note":null,"forecast":{"horizon":3,"low":0,"median":1,"high":4,"steps":[{"low":0,"median":0,"high":2},{"low":0,"median":0,"high":2},{"low":0,"median":0,"high":1}]},"trend":{"window":7,"since":"2026-05","score":-1.0274909228468103,"laplace":-2.6348259320698384,"laplace_by_period":[null,-0.7071067811865475,-1.161895003862225,-1.7529196424044293,-2.041241452319315,-2.704493615131253,-2.6348259320698384]},"target":{"rate":2.0,"remaining":null,"mtbf":null,"probability":0.9,"due":null},"outlook":{"remaining":null,"time_to_target":null,"faults_to_target":null,"chance_now":0.9595,"chance_on_due":null,"time_to_due":null,"chance_by_time":[],"faults_until_due":null},"track_record":null,"models":[{"name":"musa-okumoto","finite":true,"parameters":{"a":4.859665206718967,"b":1.9305044541212422},"log_likelihood":-8.533357348257297,"aic":21.066714696514595,"bic":20.95853499462522,"likelihood":"poisson","total":null,"remaining":null,"parameter_intervals":{"a":{"low":2.2090477995314073,"median":4.859665206718967,"high":13.433056011854832},"b":{"low":0.26349269055218255,"median":1.9305044541212422,"high":20.612181050131955}},"holdout_error":0.349552548243354,"dispersion":0.23976135709973628,"fit_p_value":null,"note":null},{"name":"goel-okumoto","finite":true,"parameters":{"a":13.752501327104394,"b":0.41508189157619835},"log_likelihood":-8.533640234968463,"aic":21.067280469936925,"bic":20.959100768047552,"likelihood":"poisson","total":13.752501327104396,"remaining":0.7525013271043964,"parameter_intervals":{"a":{"low":8.32883138537949,"median":13.752501327104394,"high":22.146191598159813},"b":{"low":0.15667882254134152,"median":0.41508189157619835,"high":0.7159973706305249}},"holdout_error":0.7888171922049312,"dispersion":0.33700827773409125,"fit_p_value":null,"note":null},{"name":"duane","finite":true,"parameters":{"a":5.417312754750823,"b":0.4498406399143032},"log_likelihood":-8.855806440752335,"aic":21.71161288150467,"bic":21.603433179615298,"likelihood":"poisson","total":null,"remaining":null,"parameter_intervals":{"a":{"low":2.5310077916214198,"median":5.417312754750823,"high":10.064345187205042},"b":{"low":0.2369915911689838,"median":0.4498406399143032,"high":0.765270867448041}},"holdout_error":0.1550998816313779,"dispersion":0.35149447391684174,"fit_p_value":null,"note":null},{"name":"delayed-s","finite":true,"parameters":{"a":13.134906335866193,"b":0.9439421317313331},"log_likelihood":-9.733531549828434,"aic":23.46706309965687,"bic":23.358883397767496,"likelihood":"poisson","total":13.13490633586619,"remaining":0.13490633586619022,"parameter_intervals":{"a":{"low":6.52876775045553,"median":13.134906335866193,"high":23.19851053297907},"b":{"low":0.5196602618535907,"median":0.9439421317313331,"high":1.4695330166543419}},"holdout_error":0.94368022374497,"dispersion":1.2561764308542382,"fit_p_value":null,"note":null},{"name":"jelinski-moranda","finite":true,"parameters":{"n0":13.0,"k":0.5007752879124893},"log_likelihood":-6.845996949760675,"aic":17.69199389952135,"bic":17.583814197631977,"likelihood":"binomial","total":13.0,"remaining":0.0,"parameter_intervals":{"n0":{"low":13.0,"median":13.0,"high":15.943901583792602},"k":{"low":0.24759946917705172,"median":0.5007752879124893,"high":0.7653311853753086}},"holdout_error":1.0,"dispersion":0.4692736686390533,"fit_p_value":null,"note":null}],"title":"widget","scope":"main","convention":"paper","until":"2026-12-20","tally":{"examined":15,"counted":14,"left_out":{"root or empty commit":1}},"other_convention":{"convention":"corrective","faults":14,"verdict":"flat","counts":[5,3,2,1,1,0,1,1]},"components":[{"name":"src","faults":14,"share":1.0,"verdict":"flat","forecast":{"horizon":3,"low":0,"median":1,"high":4,"steps":[]}}],"hotspots":[{"path":"src/app.py","faults":6}],"hotspots_since":"2026-07","recent_faults":[{"key":"acb4aa45a51f87012f7f12afd6a9f8b727d59cec","date":"2026-12-03","subject":"Mend the crash","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/acb4aa45a51f87012f7f12afd6a9f8b727d59cec"},{"key":"42ce9905550cb0afb5387f24f2b0ed2b38238544","date":"2026-11-18","subject":"Fix fault 13","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/42ce9905550cb0afb5387f24f2b0ed2b38238544"},{"key":"61c12f999bdb63eda1ac739283cc0d5bde75663c","date":"2026-09-13","subject":"Fix fault 12","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/61c12f999bdb63eda1ac739283cc0d5bde75663c"},{"key":"da3227fb9d7abf5ac2f0ab53f077ccffa75cd665","date":"2026-08-07","subject":"Fix fault 11","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/da3227fb9d7abf5ac2f0ab53f077ccffa75cd665"},{"key":"73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e","date":"2026-07-23","subject":"Fix fault 9","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e"},{"key":"8b5058da581b8997bada7a5942636fb03fe590fd","date":"2026-07-02","subject":"Fix fault 10","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/8b5058da581b8997bada7a5942636fb03fe590fd"},{"key":"b9fd753e0d34a6be2d8024251d9f3fe7db9449e9","date":"2026-06-18","subject":"Fix fault 8","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/b9fd753e0d34a6be2d8024251d9f3fe7db9449e9"},{"key":"f2fa55c229dd949f5e4e388ab631ba9aff789f63","date":"2026-06-12","subject":"Fix fault 7","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/f2fa55c229dd949f5e4e388ab631ba9aff789f63"},{"key":"319c864d221fec4630a7026cc628e4ade16a7824","date":"2026-06-07","subject":"Fix fault 6","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/319c864d221fec4630a7026cc628e4ade16a7824"},{"key":"50b62a5d99d630e77d772c3bcf3c41ae82db1a66","date":"2026-05-23","subject":"Fix fault 4","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/50b62a5d99d630e77d772c3bcf3c41ae82db1a66"},{"key":"7915ea5822758392f489ab48e5c5446f03f9db68","date":"2026-05-17","subject":"Fix fault 3","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/7915ea5822758392f489ab48e5c5446f03f9db68"},{"key":"407f204b898870037a7d049e7460403363240f16","date":"2026-05-12","subject":"Fix fault 2","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/407f204b898870037a7d049e7460403363240f16"},{"key":"ce3abad6b6114f641535583b75c7a392724e86fa","date":"2026-05-06","subject":"Fix fault 1","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/ce3abad6b6114f641535583b75c7a392724e86fa"},{"key":"bcca87bd28db878264ff92e24f8a4bebac709fdd","date":"2026-05-01","subject":"Fix fault 5","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/bcca87bd28db878264ff92e24f8a4bebac709fdd"}],"releases":[{"name":"v1","date":"2026-08-07","period":"2026-08"}],"mean_days_to_repair":2.0,"notes":[],"suggestion":null}');
INSERT INTO "assessments" VALUES(2,2,1797735166,1,'flat','month',1797735166,'2026-11-30',3,0,1,4,'[5, 3, 2, 1, 1, 0, 1]','fe1ad16a6a43e03273e7126da4ff4441','{"schema":1,"period":"month","verdict":"flat","verdict_reason":"Over the last 7 months faults averaged 1.9 a month, and bursts or busy spells could explain any rise or fall.","counts":[{"period":"2026-05","faults":5,"complete":true},{"period":"2026-06","faults":3,"complete":true},{"period":"2026-07","faults":2,"complete":true},{"period":"2026-08","faults":1,"complete":true},{"period":"2026-09","faults":1,"complete":true},{"period":"2026-10","faults":0,"complete":true},{"period":"2026-11","faults":1,"complete":true},{"period":"2026-12","faults":1,"complete":false}],"as_of":"2026-11-30","rate":0.5702594775002398,"jm":{"n0":13.231468552893512,"k":0.4678045688335038,"n0_linearised":16.87109945185984,"remaining":0.5005568961144273,"clear":{"probability":0.99,"from_start":15.354973944514729,"from_now":8.354973944514729},"intensity":0.23416280296344663,"mtbf":4.270533096394915,"no_fault_next_period":0.8294270587135306,"found_range":{"low":11.0,"median":13.0,"high":13.0},"remaining_range":{"low":0.0,"median":0.0,"high":2.0},"fitted":[4.94359519798276,3.096549015329531,1.939603754015081,1.2149210956988645,0.7609973252107107,0.47667040355795953,0.29857486498417724]},"jm_note":null,"forecast":{"horizon":3,"low":0,"median":1,"high":4,"steps":[{"low":0.0,"median":0.0,"high":2.0},{"low":0.0,"median":0.0,"high":2.0},{"low":0.0,"median":0.0,"high":1.0}]},"trend":{"window":7,"since":"2026-05","score":-1.0274909228468103,"laplace":-2.6348259320698384,"laplace_by_period":[null,-0.7071067811865475,-1.161895003862225,-1.7529196424044293,-2.041241452319315,-2.704493615131253,-2.6348259320698384]},"target":{"rate":2.0,"remaining":null,"mtbf":null,"probability":0.9,"due":"2027-03-01"},"outlook":{"remaining":null,"time_to_target":null,"faults_to_target":null,"chance_now":0.9595,"chance_on_due":null,"time_to_due":2.9897330595482545,"chance_by_time":[],"faults_until_due":{"low":0,"median":1,"high":4}},"track_record":null,"models":[{"name":"musa-okumoto","finite":true,"parameters":{"a":4.859665206718967,"b":1.9305044541212422},"log_likelihood":-8.533357348257297,"aic":21.066714696514595,"bic":20.95853499462522,"likelihood":"poisson","total":null,"remaining":null,"parameter_intervals":{"a":{"low":2.2090477995314073,"median":4.859665206718967,"high":13.433056011854832},"b":{"low":0.26349269055218255,"median":1.9305044541212422,"high":20.612181050131955}},"holdout_error":0.349552548243354,"dispersion":0.23976135709973628,"fit_p_value":null,"note":null},{"name":"goel-okumoto","finite":true,"parameters":{"a":13.752501327104394,"b":0.41508189157619835},"log_likelihood":-8.533640234968463,"aic":21.067280469936925,"bic":20.959100768047552,"likelihood":"poisson","total":13.752501327104396,"remaining":0.7525013271043964,"parameter_intervals":{"a":{"low":8.32883138537949,"median":13.752501327104394,"high":22.146191598159813},"b":{"low":0.15667882254134152,"median":0.41508189157619835,"high":0.7159973706305249}},"holdout_error":0.7888171922049312,"dispersion":0.33700827773409125,"fit_p_value":null,"note":null},{"name":"duane","finite":true,"parameters":{"a":5.417312754750823,"b":0.4498406399143032},"log_likelihood":-8.855806440752335,"aic":21.71161288150467,"bic":21.603433179615298,"likelihood":"poisson","total":null,"remaining":null,"parameter_intervals":{"a":{"low":2.5310077916214198,"median":5.417312754750823,"high":10.064345187205042},"b":{"low":0.2369915911689838,"median":0.4498406399143032,"high":0.765270867448041}},"holdout_error":0.1550998816313779,"dispersion":0.35149447391684174,"fit_p_value":null,"note":null},{"name":"delayed-s","finite":true,"parameters":{"a":13.134906335866193,"b":0.9439421317313331},"log_likelihood":-9.733531549828434,"aic":23.46706309965687,"bic":23.358883397767496,"likelihood":"poisson","total":13.13490633586619,"remaining":0.13490633586619022,"parameter_intervals":{"a":{"low":6.52876775045553,"median":13.134906335866193,"high":23.19851053297907},"b":{"low":0.5196602618535907,"median":0.9439421317313331,"high":1.4695330166543419}},"holdout_error":0.94368022374497,"dispersion":1.2561764308542382,"fit_p_value":null,"note":null},{"name":"jelinski-moranda","finite":true,"parameters":{"n0":13.0,"k":0.5007752879124893},"log_likelihood":-6.845996949760675,"aic":17.69199389952135,"bic":17.583814197631977,"likelihood":"binomial","total":13.0,"remaining":0.0,"parameter_intervals":{"n0":{"low":13.0,"median":13.0,"high":15.943901583792602},"k":{"low":0.24759946917705172,"median":0.5007752879124893,"high":0.7653311853753086}},"holdout_error":1.0,"dispersion":0.4692736686390533,"fit_p_value":null,"note":null}],"title":"widget","scope":"main","convention":"paper","until":"2026-12-20","tally":{"examined":15,"counted":14,"left_out":{"root or empty commit":1}},"other_convention":{"convention":"corrective","faults":14,"verdict":"flat","counts":[5,3,2,1,1,0,1,1]},"components":[{"name":"src","faults":14,"share":1.0,"verdict":"flat","forecast":{"horizon":3,"low":0,"median":1,"high":4,"steps":[]}}],"hotspots":[{"path":"src/app.py","faults":6}],"hotspots_since":"2026-07","recent_faults":[{"key":"acb4aa45a51f87012f7f12afd6a9f8b727d59cec","date":"2026-12-03","subject":"Mend the crash","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/acb4aa45a51f87012f7f12afd6a9f8b727d59cec"},{"key":"42ce9905550cb0afb5387f24f2b0ed2b38238544","date":"2026-11-18","subject":"Fix fault 13","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/42ce9905550cb0afb5387f24f2b0ed2b38238544"},{"key":"61c12f999bdb63eda1ac739283cc0d5bde75663c","date":"2026-09-13","subject":"Fix fault 12","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/61c12f999bdb63eda1ac739283cc0d5bde75663c"},{"key":"da3227fb9d7abf5ac2f0ab53f077ccffa75cd665","date":"2026-08-07","subject":"Fix fault 11","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/da3227fb9d7abf5ac2f0ab53f077ccffa75cd665"},{"key":"73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e","date":"2026-07-23","subject":"Fix fault 9","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e"},{"key":"8b5058da581b8997bada7a5942636fb03fe590fd","date":"2026-07-02","subject":"Fix fault 10","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/8b5058da581b8997bada7a5942636fb03fe590fd"},{"key":"b9fd753e0d34a6be2d8024251d9f3fe7db9449e9","date":"2026-06-18","subject":"Fix fault 8","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/b9fd753e0d34a6be2d8024251d9f3fe7db9449e9"},{"key":"f2fa55c229dd949f5e4e388ab631ba9aff789f63","date":"2026-06-12","subject":"Fix fault 7","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/f2fa55c229dd949f5e4e388ab631ba9aff789f63"},{"key":"319c864d221fec4630a7026cc628e4ade16a7824","date":"2026-06-07","subject":"Fix fault 6","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/319c864d221fec4630a7026cc628e4ade16a7824"},{"key":"50b62a5d99d630e77d772c3bcf3c41ae82db1a66","date":"2026-05-23","subject":"Fix fault 4","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/50b62a5d99d630e77d772c3bcf3c41ae82db1a66"},{"key":"7915ea5822758392f489ab48e5c5446f03f9db68","date":"2026-05-17","subject":"Fix fault 3","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/7915ea5822758392f489ab48e5c5446f03f9db68"},{"key":"407f204b898870037a7d049e7460403363240f16","date":"2026-05-12","subject":"Fix fault 2","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/407f204b898870037a7d049e7460403363240f16"},{"key":"ce3abad6b6114f641535583b75c7a392724e86fa","date":"2026-05-06","subject":"Fix fault 1","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/ce3abad6b6114f641535583b75c7a392724e86fa"},{"key":"bcca87bd28db878264ff92e24f8a4bebac709fdd","date":"2026-05-01","subject":"Fix fault 5","reason":"changes product code: src/app.py","url":"http://127.0.0.1:37767/acme/widget/commit/bcca87bd28db878264ff92e24f8a4bebac709fdd"}],"releases":[{"name":"v1","date":"2026-08-07","period":"2026-08"}],"mean_days_to_repair":2.0,"notes":["The milestone itself has 1 fault so far. A verdict takes 6 whole weeks and 10 faults, so it needs 4 more weeks and 9 more faults."],"suggestion":null}');
CREATE TABLE changes (
	scope_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_changes PRIMARY KEY (scope_id, "key"), 
	CONSTRAINT fk_changes_scope_id FOREIGN KEY(scope_id) REFERENCES scopes (id) ON DELETE CASCADE
);
INSERT INTO "changes" VALUES(1,'96e59fe254cd2221c8f79687ac53291e1155a7df',0,'{"commits":["96e59fe254cd2221c8f79687ac53291e1155a7df"],"time":1777593600,"subject":"Begin","paths":["src/app.py"],"parent":null,"corrective_reason":"names no defect"}');
INSERT INTO "changes" VALUES(1,'bcca87bd28db878264ff92e24f8a4bebac709fdd',1,'{"commits":["bcca87bd28db878264ff92e24f8a4bebac709fdd"],"time":1777640100,"subject":"Fix fault 5","paths":["src/app.py"],"parent":"96e59fe254cd2221c8f79687ac53291e1155a7df","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'ce3abad6b6114f641535583b75c7a392724e86fa',2,'{"commits":["ce3abad6b6114f641535583b75c7a392724e86fa"],"time":1778072340,"subject":"Fix fault 1","paths":["src/app.py"],"parent":"bcca87bd28db878264ff92e24f8a4bebac709fdd","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'407f204b898870037a7d049e7460403363240f16',3,'{"commits":["407f204b898870037a7d049e7460403363240f16"],"time":1778547480,"subject":"Fix fault 2","paths":["src/app.py"],"parent":"ce3abad6b6114f641535583b75c7a392724e86fa","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'7915ea5822758392f489ab48e5c5446f03f9db68',4,'{"commits":["7915ea5822758392f489ab48e5c5446f03f9db68"],"time":1779022620,"subject":"Fix fault 3","paths":["src/app.py"],"parent":"407f204b898870037a7d049e7460403363240f16","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'50b62a5d99d630e77d772c3bcf3c41ae82db1a66',5,'{"commits":["50b62a5d99d630e77d772c3bcf3c41ae82db1a66"],"time":1779497760,"subject":"Fix fault 4","paths":["src/app.py"],"parent":"7915ea5822758392f489ab48e5c5446f03f9db68","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'319c864d221fec4630a7026cc628e4ade16a7824',6,'{"commits":["319c864d221fec4630a7026cc628e4ade16a7824"],"time":1780793640,"subject":"Fix fault 6","paths":["src/app.py"],"parent":"50b62a5d99d630e77d772c3bcf3c41ae82db1a66","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'f2fa55c229dd949f5e4e388ab631ba9aff789f63',7,'{"commits":["f2fa55c229dd949f5e4e388ab631ba9aff789f63"],"time":1781268780,"subject":"Fix fault 7","paths":["src/app.py"],"parent":"319c864d221fec4630a7026cc628e4ade16a7824","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'b9fd753e0d34a6be2d8024251d9f3fe7db9449e9',8,'{"commits":["b9fd753e0d34a6be2d8024251d9f3fe7db9449e9"],"time":1781743920,"subject":"Fix fault 8","paths":["src/app.py"],"parent":"f2fa55c229dd949f5e4e388ab631ba9aff789f63","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'8b5058da581b8997bada7a5942636fb03fe590fd',9,'{"commits":["8b5058da581b8997bada7a5942636fb03fe590fd"],"time":1782953400,"subject":"Fix fault 10","paths":["src/app.py"],"parent":"b9fd753e0d34a6be2d8024251d9f3fe7db9449e9","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e',10,'{"commits":["73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e"],"time":1784811060,"subject":"Fix fault 9","paths":["src/app.py"],"parent":"8b5058da581b8997bada7a5942636fb03fe590fd","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'da3227fb9d7abf5ac2f0ab53f077ccffa75cd665',11,'{"commits":["da3227fb9d7abf5ac2f0ab53f077ccffa75cd665"],"time":1786106940,"subject":"Fix fault 11","paths":["src/app.py"],"parent":"73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'61c12f999bdb63eda1ac739283cc0d5bde75663c',12,'{"commits":["61c12f999bdb63eda1ac739283cc0d5bde75663c"],"time":1789260480,"subject":"Fix fault 12","paths":["src/app.py"],"parent":"da3227fb9d7abf5ac2f0ab53f077ccffa75cd665","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'42ce9905550cb0afb5387f24f2b0ed2b38238544',13,'{"commits":["42ce9905550cb0afb5387f24f2b0ed2b38238544"],"time":1795006020,"subject":"Fix fault 13","paths":["src/app.py"],"parent":"61c12f999bdb63eda1ac739283cc0d5bde75663c","corrective":true,"corrective_reason":"says \"fix\""}');
INSERT INTO "changes" VALUES(1,'acb4aa45a51f87012f7f12afd6a9f8b727d59cec',14,'{"commits":["acb4aa45a51f87012f7f12afd6a9f8b727d59cec"],"time":1796299200,"subject":"Mend the crash","paths":["src/app.py"],"parent":"42ce9905550cb0afb5387f24f2b0ed2b38238544","corrective":true,"corrective_reason":"says \"crash\""}');
CREATE TABLE counts (
	scope_id INTEGER NOT NULL, 
	number INTEGER NOT NULL, 
	period TEXT NOT NULL, 
	faults INTEGER NOT NULL, 
	complete BOOLEAN NOT NULL, 
	CONSTRAINT pk_counts PRIMARY KEY (scope_id, number), 
	CONSTRAINT fk_counts_scope_id FOREIGN KEY(scope_id) REFERENCES scopes (id) ON DELETE CASCADE
);
INSERT INTO "counts" VALUES(1,24316,'2026-05',5,1);
INSERT INTO "counts" VALUES(1,24317,'2026-06',3,1);
INSERT INTO "counts" VALUES(1,24318,'2026-07',2,1);
INSERT INTO "counts" VALUES(1,24319,'2026-08',1,1);
INSERT INTO "counts" VALUES(1,24320,'2026-09',1,1);
INSERT INTO "counts" VALUES(1,24321,'2026-10',0,1);
INSERT INTO "counts" VALUES(1,24322,'2026-11',1,1);
INSERT INTO "counts" VALUES(1,24323,'2026-12',1,0);
INSERT INTO "counts" VALUES(2,105707,'2026-W49',1,1);
INSERT INTO "counts" VALUES(2,105708,'2026-W50',0,1);
INSERT INTO "counts" VALUES(2,105709,'2026-W51',0,0);
CREATE TABLE deliveries (
	"key" TEXT NOT NULL, 
	received_at DOUBLE NOT NULL, 
	CONSTRAINT pk_deliveries PRIMARY KEY ("key")
);
CREATE TABLE faults (
	scope_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	position INTEGER NOT NULL, 
	time BIGINT NOT NULL, 
	counted BOOLEAN NOT NULL, 
	ruling TEXT NOT NULL, 
	subject TEXT NOT NULL, 
	reason TEXT NOT NULL, 
	search TEXT NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_faults PRIMARY KEY (scope_id, "key"), 
	CONSTRAINT fk_faults_scope_id FOREIGN KEY(scope_id) REFERENCES scopes (id) ON DELETE CASCADE
);
INSERT INTO "faults" VALUES(1,'96e59fe254cd2221c8f79687ac53291e1155a7df',0,1777593600,0,'root or empty commit','Begin','the root commit corrects nothing','96e59fe254cd2221c8f79687ac53291e1155a7df
begin
src/app.py','{"key":"96e59fe254cd2221c8f79687ac53291e1155a7df","commits":["96e59fe254cd2221c8f79687ac53291e1155a7df"],"time":1777593600,"subject":"Begin","ruling":"root or empty commit","reason":"the root commit corrects nothing","paths":["src/app.py"]}');
INSERT INTO "faults" VALUES(1,'bcca87bd28db878264ff92e24f8a4bebac709fdd',1,1777640100,1,'counted','Fix fault 5','changes product code: src/app.py','bcca87bd28db878264ff92e24f8a4bebac709fdd
fix fault 5
src/app.py','{"key":"bcca87bd28db878264ff92e24f8a4bebac709fdd","commits":["bcca87bd28db878264ff92e24f8a4bebac709fdd"],"time":1777640100,"subject":"Fix fault 5","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'ce3abad6b6114f641535583b75c7a392724e86fa',2,1778072340,1,'counted','Fix fault 1','changes product code: src/app.py','ce3abad6b6114f641535583b75c7a392724e86fa
fix fault 1
src/app.py','{"key":"ce3abad6b6114f641535583b75c7a392724e86fa","commits":["ce3abad6b6114f641535583b75c7a392724e86fa"],"time":1778072340,"subject":"Fix fault 1","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'407f204b898870037a7d049e7460403363240f16',3,1778547480,1,'counted','Fix fault 2','changes product code: src/app.py','407f204b898870037a7d049e7460403363240f16
fix fault 2
src/app.py','{"key":"407f204b898870037a7d049e7460403363240f16","commits":["407f204b898870037a7d049e7460403363240f16"],"time":1778547480,"subject":"Fix fault 2","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'7915ea5822758392f489ab48e5c5446f03f9db68',4,1779022620,1,'counted','Fix fault 3','changes product code: src/app.py','7915ea5822758392f489ab48e5c5446f03f9db68
fix fault 3
src/app.py','{"key":"7915ea5822758392f489ab48e5c5446f03f9db68","commits":["7915ea5822758392f489ab48e5c5446f03f9db68"],"time":1779022620,"subject":"Fix fault 3","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'50b62a5d99d630e77d772c3bcf3c41ae82db1a66',5,1779497760,1,'counted','Fix fault 4','changes product code: src/app.py','50b62a5d99d630e77d772c3bcf3c41ae82db1a66
fix fault 4
src/app.py','{"key":"50b62a5d99d630e77d772c3bcf3c41ae82db1a66","commits":["50b62a5d99d630e77d772c3bcf3c41ae82db1a66"],"time":1779497760,"subject":"Fix fault 4","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'319c864d221fec4630a7026cc628e4ade16a7824',6,1780793640,1,'counted','Fix fault 6','changes product code: src/app.py','319c864d221fec4630a7026cc628e4ade16a7824
fix fault 6
src/app.py','{"key":"319c864d221fec4630a7026cc628e4ade16a7824","commits":["319c864d221fec4630a7026cc628e4ade16a7824"],"time":1780793640,"subject":"Fix fault 6","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'f2fa55c229dd949f5e4e388ab631ba9aff789f63',7,1781268780,1,'counted','Fix fault 7','changes product code: src/app.py','f2fa55c229dd949f5e4e388ab631ba9aff789f63
fix fault 7
src/app.py','{"key":"f2fa55c229dd949f5e4e388ab631ba9aff789f63","commits":["f2fa55c229dd949f5e4e388ab631ba9aff789f63"],"time":1781268780,"subject":"Fix fault 7","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'b9fd753e0d34a6be2d8024251d9f3fe7db9449e9',8,1781743920,1,'counted','Fix fault 8','changes product code: src/app.py','b9fd753e0d34a6be2d8024251d9f3fe7db9449e9
fix fault 8
src/app.py','{"key":"b9fd753e0d34a6be2d8024251d9f3fe7db9449e9","commits":["b9fd753e0d34a6be2d8024251d9f3fe7db9449e9"],"time":1781743920,"subject":"Fix fault 8","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'8b5058da581b8997bada7a5942636fb03fe590fd',9,1782953400,1,'counted','Fix fault 10','changes product code: src/app.py','8b5058da581b8997bada7a5942636fb03fe590fd
fix fault 10
src/app.py','{"key":"8b5058da581b8997bada7a5942636fb03fe590fd","commits":["8b5058da581b8997bada7a5942636fb03fe590fd"],"time":1782953400,"subject":"Fix fault 10","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e',10,1784811060,1,'counted','Fix fault 9','changes product code: src/app.py','73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e
fix fault 9
src/app.py','{"key":"73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e","commits":["73ea81c0686f5c6a50f40c067bcdb7cbe5ea716e"],"time":1784811060,"subject":"Fix fault 9","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'da3227fb9d7abf5ac2f0ab53f077ccffa75cd665',11,1786106940,1,'counted','Fix fault 11','changes product code: src/app.py','da3227fb9d7abf5ac2f0ab53f077ccffa75cd665
fix fault 11
src/app.py','{"key":"da3227fb9d7abf5ac2f0ab53f077ccffa75cd665","commits":["da3227fb9d7abf5ac2f0ab53f077ccffa75cd665"],"time":1786106940,"subject":"Fix fault 11","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'61c12f999bdb63eda1ac739283cc0d5bde75663c',12,1789260480,1,'counted','Fix fault 12','changes product code: src/app.py','61c12f999bdb63eda1ac739283cc0d5bde75663c
fix fault 12
src/app.py','{"key":"61c12f999bdb63eda1ac739283cc0d5bde75663c","commits":["61c12f999bdb63eda1ac739283cc0d5bde75663c"],"time":1789260480,"subject":"Fix fault 12","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'42ce9905550cb0afb5387f24f2b0ed2b38238544',13,1795006020,1,'counted','Fix fault 13','changes product code: src/app.py','42ce9905550cb0afb5387f24f2b0ed2b38238544
fix fault 13
src/app.py','{"key":"42ce9905550cb0afb5387f24f2b0ed2b38238544","commits":["42ce9905550cb0afb5387f24f2b0ed2b38238544"],"time":1795006020,"subject":"Fix fault 13","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"counted_by_other":true}');
INSERT INTO "faults" VALUES(1,'acb4aa45a51f87012f7f12afd6a9f8b727d59cec',14,1796299200,1,'counted','Mend the crash','changes product code: src/app.py','acb4aa45a51f87012f7f12afd6a9f8b727d59cec
mend the crash
#2
#1
src/app.py','{"key":"acb4aa45a51f87012f7f12afd6a9f8b727d59cec","commits":["acb4aa45a51f87012f7f12afd6a9f8b727d59cec"],"time":1796299200,"subject":"Mend the crash","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"request":2,"issues":[1],"milestones":[1],"counted_by_other":true}');
INSERT INTO "faults" VALUES(2,'acb4aa45a51f87012f7f12afd6a9f8b727d59cec',0,1796299200,1,'counted','Mend the crash','changes product code: src/app.py','acb4aa45a51f87012f7f12afd6a9f8b727d59cec
mend the crash
#2
#1
src/app.py','{"key":"acb4aa45a51f87012f7f12afd6a9f8b727d59cec","commits":["acb4aa45a51f87012f7f12afd6a9f8b727d59cec"],"time":1796299200,"subject":"Mend the crash","ruling":"counted","reason":"changes product code: src/app.py","paths":["src/app.py"],"request":2,"issues":[1],"milestones":[1],"counted_by_other":true}');
CREATE TABLE issues (
	project_id INTEGER NOT NULL, 
	number BIGINT NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_issues PRIMARY KEY (project_id, number), 
	CONSTRAINT fk_issues_project_id FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE
);
INSERT INTO "issues" VALUES(1,1,'{"number":1,"title":"Crash","opened_at":1796126400,"updated_at":1797735162,"closed_at":1796299200,"resolution":"completed","labels":["bug"],"milestone":1}');
CREATE TABLE locks (
	name TEXT NOT NULL, 
	token TEXT NOT NULL, 
	host TEXT NOT NULL, 
	pid BIGINT NOT NULL, 
	started TEXT NOT NULL, 
	expires_at DOUBLE NOT NULL, 
	CONSTRAINT pk_locks PRIMARY KEY (name)
);
CREATE TABLE milestones (
	project_id INTEGER NOT NULL, 
	number BIGINT NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_milestones PRIMARY KEY (project_id, number), 
	CONSTRAINT fk_milestones_project_id FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE
);
INSERT INTO "milestones" VALUES(1,1,'{"id":1,"title":"1.0","is_open":true,"due":"2027-03-01","url":"http://127.0.0.1:37767/acme/widget/milestone/1"}');
CREATE TABLE projects (
	id INTEGER NOT NULL, 
	name TEXT NOT NULL, 
	origin TEXT, 
	remote_id BIGINT, 
	default_branch TEXT, 
	checkpoint TEXT, 
	swept_at BIGINT, 
	revision BIGINT DEFAULT '0' NOT NULL, 
	sweeps_asked BIGINT DEFAULT '0' NOT NULL, 
	sweeps_begun BIGINT DEFAULT '0' NOT NULL, 
	last_success_at BIGINT, 
	last_error TEXT, 
	step TEXT, 
	progress TEXT, 
	quota_remaining BIGINT, 
	quota_limit BIGINT, 
	CONSTRAINT pk_projects PRIMARY KEY (id), 
	CONSTRAINT uq_projects_name UNIQUE (name)
);
INSERT INTO "projects" VALUES(1,'widget','http://127.0.0.1:37767/api/v3',1001,'main','{"project":1001,"issues":{"floor":1797735163,"following":null,"started":1797735165,"newest":1797735162,"pages":1,"until":null,"until_ignored":false},"requests":{"floor":1797735163,"following":null,"started":1797735165,"newest":1797735162,"pages":1,"until":null,"until_ignored":false},"newest_listed_request":1797735162,"oldest_tracking_issue":null}',1797735165,3,0,0,1797735166,NULL,NULL,NULL,999989,5000);
CREATE TABLE publications (
	project_id INTEGER NOT NULL, 
	milestone BIGINT NOT NULL, 
	record TEXT NOT NULL, 
	issue BIGINT, 
	comment BIGINT, 
	CONSTRAINT pk_publications PRIMARY KEY (project_id, milestone), 
	CONSTRAINT fk_publications_project_id FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE
);
INSERT INTO "publications" VALUES(1,1,'{"milestone": 1, "issue": 3, "author": "faultcast-bot", "title": "Reliability forecast: 1.0", "url": "http://127.0.0.1:37767/acme/widget/issues/3", "comment": 1005, "comment_author": "faultcast-bot", "text": "<!-- faultcast:comment label=flat -->\n\n### Reliability of 1.0\n\n> This milestone has too little data of its own, so this is the forecast for the whole project.\n\n**Flat: Faults keep turning up with no clear trend, so no end is in sight.** Over the last 7 months faults averaged 1.9 a month, and bursts or busy spells could explain any rise or fall.\n\n- **Rate:** Estimated at 0.57 faults a month now.\n- **Forecast:** 1 fault in Dec 2026 to Feb 2027 (90% range 0 to 4).\n- **Target:** To be 90% sure of at most 2 faults a month. The chance that it holds now is 95%. The rate is not falling, so it may not last.\n- **Due:** 1 Mar 2027. Expect 1 fault from 1 Dec 2026 until then (90% range 0 to 4). The data cannot say whether the target will hold by then.\n\n```mermaid\n%%{init: {\"themeVariables\": {\"xyChart\": {\"plotColorPalette\": \"#6b9bd8, #d9730d\"}}, \"xyChart\": {\"height\": 320, \"width\": 800}}}%%\nxychart-beta\n    title \"Faults a month\"\n    x-axis [\"May \u201926\", \"Jun \u201926\", \"Jul \u201926\", \"Aug \u201926\", \"Sep \u201926\", \"Oct \u201926\", \"Nov \u201926\"]\n    y-axis \"Faults\" 0 --> 6\n    bar [5, 3, 2, 1, 1, 0, 1]\n```\n\n> **Note:** The milestone itself has 1 fault so far. A verdict takes 6 whole weeks and 10 faults, so it needs 4 more weeks and 9 more faults.\n\n<details>\n<summary>The Jelinski\u2013Moranda fit</summary>\n\n- **Paper''s fit:** N\u2080 = 13, k = 0.468 a month. Do not act on this N\u2080: it means something only while the verdict is converging.\n\n</details>\n\n<details>\n<summary>Track record and trend</summary>\n\n- **Track record:** Too little history to replay past forecasts.\n- **Trend:** Laplace factor -2.6 over the last 7 months.\n\n</details>\n\n<details>\n<summary>What was counted</summary>\n\n- **Counted:** 14 faults in 15 changes: every change to product code.\n- **Left out:** 1 root or empty commit.\n- **Conventions:** 14 faults under paper, 14 under corrective. Same verdict.\n- **Repairs:** A reported bug takes 2 days to repair, on average.\n\n</details>\n\n<details>\n<summary>Where the faults are</summary>\n\n| Component | Verdict | Faults | Share | Forecast |\n|---|---|--:|--:|--:|\n| src | Flat | 14 | 100% | 1 (0 to 4) |\n\nForecasts are for Dec 2026 to Feb 2027, with 90% ranges.\n\n| Files with the most faults since Jul 2026 | Faults |\n|---|--:|\n| src/app.py | 6 |\n\n</details>\n\n<!-- figures: borrowed flat 14 1 none none -->", "stamp": "1 2026-12-20T02:52:46Z", "checked_at": 1797735166.1455219, "finished": false, "closed_by_bot": false}',3,1005);
CREATE TABLE refresh_requests (
	project TEXT NOT NULL, 
	asker TEXT NOT NULL, 
	asker_id BIGINT, 
	received_at DOUBLE NOT NULL, 
	send_at DOUBLE NOT NULL, 
	CONSTRAINT pk_refresh_requests PRIMARY KEY (project, asker)
);
CREATE TABLE requests (
	project_id INTEGER NOT NULL, 
	number BIGINT NOT NULL, 
	record TEXT NOT NULL, 
	CONSTRAINT pk_requests PRIMARY KEY (project_id, number), 
	CONSTRAINT fk_requests_project_id FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE
);
INSERT INTO "requests" VALUES(1,2,'{"number":2,"title":"Mend","updated_at":1797735162,"merged_at":1796299200,"target_branch":"main","commits":["acb4aa45a51f87012f7f12afd6a9f8b727d59cec"],"closes":[1]}');
CREATE TABLE scopes (
	id INTEGER NOT NULL, 
	project_id INTEGER NOT NULL, 
	"key" TEXT NOT NULL, 
	kind TEXT NOT NULL, 
	name TEXT NOT NULL, 
	is_open BOOLEAN NOT NULL, 
	milestone BIGINT, 
	due DATE, 
	url TEXT, 
	outline TEXT, 
	harvested TEXT, 
	aggregated TEXT, 
	fitted TEXT, 
	problem TEXT, 
	summary TEXT, 
	assessment_id INTEGER, 
	CONSTRAINT pk_scopes PRIMARY KEY (id), 
	CONSTRAINT uq_scopes_project_id_key UNIQUE (project_id, "key"), 
	CONSTRAINT fk_scopes_project_id FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE
);
INSERT INTO "scopes" VALUES(1,1,'branch','branch','main',1,NULL,NULL,NULL,'{"commits":{"ref":"main"},"history":{"ref":"main","changes":[],"last_commit":1796299200,"tags":[{"name":"v1","time":1786106940}]}}','7022960c2b4a7e0b5b625704df21aad5','ec80edb21411cabdd349abca88c401e1','28606f34d2812d12542f43e389e587ff',NULL,'{"period":"month","first":24316,"mean_days_to_repair":2.0}',1);
INSERT INTO "scopes" VALUES(2,1,'milestone-1','milestone','1.0',1,1,'2027-03-01','http://127.0.0.1:37767/acme/widget/milestone/1',NULL,'no commits of its own','ec80edb21411cabdd349abca88c401e1','94b0a84f3e814dc816ec2e78c7b73179',NULL,'{"period":"week","first":105707,"idle_periods":1,"mean_days_to_repair":2.0}',2);
CREATE TABLE sync_work (
	project TEXT NOT NULL, 
	sync_at DOUBLE NOT NULL, 
	event_at DOUBLE, 
	held_until DOUBLE DEFAULT '0' NOT NULL, 
	step TEXT, 
	resend_at DOUBLE, 
	is_running BOOLEAN DEFAULT '0' NOT NULL, 
	failures INTEGER DEFAULT '0' NOT NULL, 
	syncs BIGINT DEFAULT '0' NOT NULL, 
	has_synced BOOLEAN DEFAULT '0' NOT NULL, 
	CONSTRAINT pk_sync_work PRIMARY KEY (project)
);
CREATE TABLE unseen (
	project_id INTEGER NOT NULL, 
	kind TEXT NOT NULL, 
	number BIGINT NOT NULL, 
	CONSTRAINT pk_unseen PRIMARY KEY (project_id, kind, number), 
	CONSTRAINT fk_unseen_project_id FOREIGN KEY(project_id) REFERENCES projects (id) ON DELETE CASCADE
);
CREATE INDEX ix_faults_scope_id_position ON faults (scope_id, position);
CREATE INDEX ix_faults_scope_id_counted_position ON faults (scope_id, counted, position);
CREATE INDEX ix_faults_scope_id_ruling_position ON faults (scope_id, ruling, position);
CREATE INDEX ix_assessments_scope_id_id ON assessments (scope_id, id);
CREATE INDEX ix_deliveries_received_at ON deliveries (received_at);
CREATE INDEX ix_sync_work_sync_at ON sync_work (sync_at);
CREATE INDEX ix_sync_work_resend_at ON sync_work (resend_at);
COMMIT;
