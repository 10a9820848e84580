PREFIX     ?= /usr/local
LIBDIR     ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include

.PHONY: install uninstall wheel test-install
test: test-install

# The CMake package finds the header from its own place, so that a staged or moved tree works.
fill = sed -e 's|@PREFIX@|$(PREFIX)|' -e 's|@LIBDIR@|$(LIBDIR)|' -e 's|@INCLUDEDIR@|$(INCLUDEDIR)|' \
	-e 's|@VERSION@|$(VERSION)|' -e 's|@ABI@|$(ABI)|' \
	-e "s|@LIB_TO_INCLUDE@|$$(realpath -ms --relative-to='$(LIBDIR)' '$(INCLUDEDIR)')|"

install: $(LIBRARY) ## the library, header, gfql.pc and CMake package, under DESTDIR and PREFIX
	install -d '$(DESTDIR)$(INCLUDEDIR)' '$(DESTDIR)$(LIBDIR)/pkgconfig' '$(DESTDIR)$(LIBDIR)/cmake/gfql'
	install -m 644 include/gfql.h '$(DESTDIR)$(INCLUDEDIR)'
	install -D -m 644 packaging/NOTICE '$(DESTDIR)$(PREFIX)/share/doc/gfql/NOTICE'
	install -m 755 $(LIBRARY) '$(DESTDIR)$(LIBDIR)/libgfql.so.$(ABI)'
	ln -sf libgfql.so.$(ABI) '$(DESTDIR)$(LIBDIR)/libgfql.so'
	umask 022; $(fill) packaging/gfql.pc.in > '$(DESTDIR)$(LIBDIR)/pkgconfig/gfql.pc'
	umask 022; $(fill) packaging/gfql-config.cmake.in > '$(DESTDIR)$(LIBDIR)/cmake/gfql/gfql-config.cmake'
	umask 022; $(fill) packaging/gfql-config-version.cmake.in > '$(DESTDIR)$(LIBDIR)/cmake/gfql/gfql-config-version.cmake'

uninstall: ## remove what install put there
	rm -f '$(DESTDIR)$(INCLUDEDIR)/gfql.h' '$(DESTDIR)$(LIBDIR)/libgfql.so' '$(DESTDIR)$(LIBDIR)/libgfql.so.$(ABI)' \
		'$(DESTDIR)$(LIBDIR)/pkgconfig/gfql.pc'
	rm -rf '$(DESTDIR)$(LIBDIR)/cmake/gfql' '$(DESTDIR)$(PREFIX)/share/doc/gfql'

wheel: | $(VENV)/bin/python ## a Python wheel with the library in it, in dist/
	$(VENV)/bin/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist ./bindings/python
	@ls dist/gfql-$(VERSION)-*.whl

test-install: $(LIBRARY) wheel $(call packages,test)
	$(call need,pkg-config,pkg-config)
	$(call need,cmake,CMake)
	$(call need,git,git)
	$(VENV)/bin/python -m pytest -q tests/install
