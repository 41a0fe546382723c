@echo off
rem Double-click this to start Myoscope. Closing the window stops it.
setlocal
title Myoscope
if not exist "%~dp0app.py" goto packed

rem Trying each one also passes over the "python" that only opens the Microsoft Store.
rem The newest Python may not have its libraries yet, so those that are known to work come first.
set CHECK=import sys; sys.exit(min(sys.version_info[:2], (3, 11)) != (3, 11) or sys.maxsize != 2**63 - 1)
set PYTHON=
for %%P in ("py -3.13" "py -3.12" "py -3.14" "py -3.11" "py -3" "python" "python3") do call :try %%P
if defined PYTHON goto found
echo Myoscope needs Python 3.11 or newer (64-bit), and this computer does not have it.
echo.
echo   1. Go to python.org/downloads in your browser.
echo   2. Download Python 3.13 for Windows (64-bit), and run the installer.
echo   3. Double-click this file again.
echo.
echo On a school computer, you may have to ask its administrator.
goto failed

:try
if defined PYTHON exit /b 0
call %~1 -c "%CHECK%" <nul >nul 2>nul
if "%errorlevel%"=="0" set PYTHON=%~1
exit /b 0

:found
%PYTHON% "%~dp0app.py" %*
if "%errorlevel%"=="0" exit /b 0
goto failed

:packed
echo Myoscope is still inside its zip file, or this file was moved out of its folder.
echo Right-click the zip file, choose "Extract All", and double-click this file in the new folder.

:failed
echo.
pause
exit /b 1
