add_library(rx406_demod STATIC
  candidate.c combiner.c copies.c deduplicator.c fit_test.c frame.c iq_receiver.c level.c monitor.c
  onset.c  plausibility.c receiver.c soft_bch.c soft_bits.c stages.c stereo_receiver.c
  arrival/arrival.c arrival/fgb_replica.c arrival/missed_copy.c arrival/path.c arrival/replica.c
  arrival/sgb_replica.c
  audio/audio_receiver.c audio/bit_clock.c audio/burst.c audio/clicks.c audio/equalizer.c
  audio/fit.c audio/front_end.c audio/harmonics.c audio/model.c audio/sideband.c audio/soft_bits.c
  audio/sync_search.c audio/wander.c
  fgb/breaks.c fgb/cancel.c fgb/channel.c fgb/cut_search.c fgb/demodulate.c fgb/fgb_receiver.c
  fgb/explain.c fgb/fields.c fgb/integral.c fgb/joints.c fgb/pieces.c fgb/reader.c fgb/recent.c fgb/reference.c
  fgb/search.c fgb/timing.c fgb/validate.c
  measure/fgb_baseband.c measure/fgb_carrier.c measure/fgb_edges.c measure/fgb_measure.c
  measure/fgb_power.c measure/fgb_track.c measure/measurement.c measure/sgb_baseband.c measure/sgb_envelope.c
  measure/sgb_fit.c measure/sgb_measure.c measure/sgb_trend.c measure/spectrum.c
  sgb/cancel.c sgb/chip_sums.c sgb/chip_timing.c sgb/correlator.c sgb/coverage.c sgb/cut_search.c
  sgb/demodulate.c sgb/despread.c sgb/explain.c sgb/gate.c sgb/reader.c sgb/search.c sgb/sgb_receiver.c
  sgb/signal.c sgb/slips.c sgb/validate.c)
rx406_vector_source(rx406_demod sgb/correlator_loops.c)
target_link_libraries(rx406_demod PUBLIC rx406_decoder rx406_dsp PRIVATE liquid)
target_compile_options(rx406_demod PRIVATE ${RX406_SIGNAL_OPTIONS})
