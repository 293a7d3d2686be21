"""The linear and integer programmes, on HiGHS."""
