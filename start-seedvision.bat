@echo off
rem Double-click to set up seedvision and open it in the browser. See docs\install.md.
rem Keep this file ASCII: cmd misreads other characters in a batch file.
setlocal
title seedvision
chcp 65001 >nul
set "PYTHONUTF8=1"

if not exist "%~dp0launcher\start.py" (
    echo Unpack the whole ZIP file first: right-click it and choose Extract All.
    goto failed
)

set "PYTHON="
for %%P in ("py -3" "python") do if not defined PYTHON (
    %%~P -c "import sys; sys.exit(sys.hexversion < 0x030B0000 or sys.maxsize < 2**32)" >nul 2>nul && set "PYTHON=%%~P"
)
if not defined PYTHON (
    type "%~dp0launcher\no-python.txt"
    goto failed
)

%PYTHON% "%~dp0launcher\start.py" %* && exit /b 0

:failed
pause
exit /b 1
