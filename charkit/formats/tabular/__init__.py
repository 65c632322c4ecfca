"""From text, workbooks, MATLAB and Parquet files to named columns of cells."""
