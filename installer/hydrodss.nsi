; The Windows installer. It installs for one user, and so needs no administrator.
; build.py defines VERSION, SOURCE (the application's folder), ICON, OUTPUT, TARGET and COMPRESSOR.
Target ${TARGET}
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID ${COMPRESSOR}

!include "LogicLib.nsh"
!include "MUI2.nsh"

!define WINDOW "$INSTDIR\hydrodss-window.exe"
!define CLASSES "Software\Classes"
!define FILE_TYPE "hydrodss.project"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\hydrodss"

Name "hydrodss ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\hydrodss"
InstallDirRegKey HKCU "${UNINSTALL}" "InstallLocation"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_LICENSE "${SOURCE}\LICENSE.txt"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; A running program cannot be opened for writing.
!macro RefuseIfRunning PROGRAM
  ${If} ${FileExists} "${PROGRAM}"
    ClearErrors
    FileOpen $0 "${PROGRAM}" a
    ${If} ${Errors}
      MessageBox MB_OK|MB_ICONSTOP "hydrodss is running. Close it and try again." /SD IDOK
      Abort
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only what was installed: the user may have kept projects in the same folder.
!macro RemoveProgram
  !insertmacro RefuseIfRunning "${WINDOW}"
  !insertmacro RefuseIfRunning "$INSTDIR\hydrodss.exe"
  ${If} ${FileExists} "${WINDOW}"
    RMDir /r "$INSTDIR\_internal"
    Delete "$INSTDIR\hydrodss.exe"
    Delete "$INSTDIR\LICENSE.txt"
    Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
    Delete "${WINDOW}"
  ${EndIf}
!macroend

!macro TellExplorer
  System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)'
!macroend

Section
  !insertmacro RemoveProgram ; an earlier version's libraries must not mix with these
  ${If} ${FileExists} "$INSTDIR\_internal\*.*"
  ${AndIfNot} ${FileExists} "$INSTDIR\_internal\hydrodss\*.*"
    MessageBox MB_OK|MB_ICONSTOP "This folder holds another program. Choose an empty one." /SD IDOK
    Abort
  ${EndIf}
  SetOutPath "$INSTDIR"
  File /r "${SOURCE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"

  ; A small training compiles the solver for this processor, so that the user's first does not wait for that.
  DetailPrint "Preparing the solver. This takes up to a minute."
  InitPluginsDir
  nsExec::Exec '"$INSTDIR\hydrodss.exe" train "$INSTDIR\_internal\hydrodss\samples\one-reservoir.xlsx" --iterations 1 -o "$PLUGINSDIR\first.hydrodss"'
  Pop $0 ; if it failed, the first training compiles instead

  SetOutPath "$DOCUMENTS" ; where the shortcut starts
  CreateShortcut "$SMPROGRAMS\hydrodss.lnk" "${WINDOW}"

  WriteRegStr HKCU "${CLASSES}\.hydrodss" "" "${FILE_TYPE}"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}" "" "hydrodss project"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\DefaultIcon" "" "${WINDOW},0"
  WriteRegStr HKCU "${CLASSES}\${FILE_TYPE}\shell\open\command" "" '"${WINDOW}" "%1"'
  !insertmacro TellExplorer

  WriteRegStr HKCU "${UNINSTALL}" "DisplayName" "hydrodss"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL}" "DisplayIcon" "${WINDOW},0"
  WriteRegStr HKCU "${UNINSTALL}" "Publisher" "The hydrodss authors"
  WriteRegStr HKCU "${UNINSTALL}" "InstallLocation" "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL}" "UninstallString" '"$INSTDIR\uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL}" "QuietUninstallString" '"$INSTDIR\uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL}" "NoModify" 1
  WriteRegDWORD HKCU "${UNINSTALL}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\hydrodss.lnk"
  RMDir /r "$LOCALAPPDATA\hydrodss\Cache"

  ReadRegStr $0 HKCU "${CLASSES}\.hydrodss" ""
  ${If} $0 == "${FILE_TYPE}"
    DeleteRegKey HKCU "${CLASSES}\.hydrodss"
  ${EndIf}
  DeleteRegKey HKCU "${CLASSES}\${FILE_TYPE}"
  DeleteRegKey HKCU "${UNINSTALL}"
  !insertmacro TellExplorer
SectionEnd
