# Code that more than one player uses. No player uses the folder of another.
subdir('fonts')
subdir('images')
