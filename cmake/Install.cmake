install(TARGETS rtu2mqtt)
# The program looks for its maps in ../share/rtu2mqtt, seen from its own folder.
install(DIRECTORY devicemaps schemas DESTINATION ${CMAKE_INSTALL_DATADIR}/rtu2mqtt)
install(DIRECTORY docs config DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(FILES packaging/completion.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME rtu2mqtt)

install(CODE "
  set(source_dir [[${PROJECT_SOURCE_DIR}]])
  set(build_dir [[${PROJECT_BINARY_DIR}]])
  set(bin_dir [[${CMAKE_INSTALL_BINDIR}]])
  set(doc_dir [[${CMAKE_INSTALL_DOCDIR}]])
  set(man_dir [[${CMAKE_INSTALL_MANDIR}]])
  set(emulator [[${CMAKE_CROSSCOMPILING_EMULATOR}]])
  set(built_program [[$<TARGET_FILE:rtu2mqtt>]])")
install(SCRIPT cmake/InstallForPrefix.cmake)
