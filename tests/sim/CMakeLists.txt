weft_add_test(sim_anomalies SOURCES anomalies.c LIBRARIES weft_simulated)
