; UNTESTED: written without a Windows machine. Inno Setup 6 compiles it after PyInstaller:
;   iscc /DVersion=0.1.0 packaging\windows\sleep-scorer.iss

[Setup]
AppName=Sleep Scorer
AppVersion={#Version}
DefaultDirName={autopf}\Sleep Scorer
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesInstallIn64BitMode=x64compatible
SourceDir=..\..
LicenseFile=LICENSE
OutputDir=dist
OutputBaseFilename=sleep-scorer-{#Version}-setup

[Files]
Source: "dist\sleep-scorer\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Sleep Scorer"; Filename: "{app}\Sleep Scorer.exe"
