"""What every part of pdsc uses: arrays, limits, times of day and wording."""
