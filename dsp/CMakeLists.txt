add_library(rx406_dsp STATIC
  arena.c blanker.c channel_estimate.c channel_filter.c channel_fit.c channel_smoother.c chirp.c
  decimator.c differential.c down_converter.c fft.c gain_profile.c instruction_set.c kalman.c
  mend.c periodogram.c pool.c quantile.c ranking.c resampler.c residual.c ring.c
  sample_format.c symbols.c trend.c whitener.c)
rx406_vector_source(rx406_dsp kernels.c)
target_link_libraries(rx406_dsp PUBLIC m PRIVATE liquid PkgConfig::FFTW Threads::Threads)
target_compile_options(rx406_dsp PRIVATE ${RX406_SIGNAL_OPTIONS})
