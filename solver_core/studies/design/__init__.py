"""What a study is to run: contenders, instances, a budget, presets and estimates."""
