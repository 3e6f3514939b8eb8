"""From a video or a folder of images to a `ColorTrace`."""
