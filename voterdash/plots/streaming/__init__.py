"""`Live`: a run in the background, streamed into HoloViews plots."""
