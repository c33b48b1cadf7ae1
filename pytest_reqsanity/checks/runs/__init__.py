"""From runs that end to results: recordings, watched tests, `exercised`, and examples to replay."""
