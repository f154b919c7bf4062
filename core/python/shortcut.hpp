// A Python method that first offers its two arguments to a C++ function. Entering a Python frame,
// or nanobind's dispatch, takes as long as a short alignment. In all else it passes for the method.
#pragma once

#include <Python.h>
#include <structmember.h>

#include "python/bindings.hpp"

namespace pairalign {

struct Shortcut {
  // Gives False to leave the call to the method.
  using Try = nb::object(PyObject* self, PyObject* first, PyObject* second);

  // It is for a class's body, and lives until the process ends.
  static nb::object make(nb::object method, Try* first_try) {
    static PyMemberDef members[] = {
        {"__vectorcalloffset__", T_PYSSIZET, offsetof(Shortcut, vectorcall), READONLY, nullptr},
        {}};
    static PyType_Slot slots[] = {{Py_tp_members, members},
                                  {Py_tp_call, reinterpret_cast<void*>(PyVectorcall_Call)},
                                  {Py_tp_descr_get, reinterpret_cast<void*>(bind)},
                                  {Py_tp_getattro, reinterpret_cast<void*>(attribute)},
                                  {}};
    static PyType_Spec spec{"pairalign._core.Shortcut", sizeof(Shortcut), 0,
                            Py_TPFLAGS_HAVE_VECTORCALL | Py_TPFLAGS_METHOD_DESCRIPTOR |
                                Py_TPFLAGS_IMMUTABLETYPE | Py_TPFLAGS_DISALLOW_INSTANTIATION,
                            slots};
    static PyObject* const type = checked(PyType_FromSpec(&spec)).release().ptr();
    nb::object made = checked(PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>(type), 0));
    Shortcut& own = of(made.ptr());
    own.vectorcall = call, own.method = method.release().ptr(), own.first_try = first_try;
    return made;
  }

  static Shortcut& of(PyObject* self) { return *reinterpret_cast<Shortcut*>(self); }
  static PyObject* bind(PyObject* self, PyObject* owner, PyObject*) {
    return owner ? PyMethod_New(self, owner) : Py_NewRef(of(self).method);
  }
  static PyObject* attribute(PyObject* self, PyObject* name) {
    return PyObject_GetAttr(of(self).method, name);
  }

  static PyObject* call(PyObject* self, PyObject* const* given, size_t count, PyObject* keywords) {
    try {
      if (PyVectorcall_NARGS(count) == 3 && !keywords) {
        nb::object found = of(self).first_try(given[0], given[1], given[2]);
        if (!found.is(Py_False)) return found.release().ptr();
      }
    } catch (nb::python_error& error) {
      return error.restore(), nullptr;
    } catch (const std::bad_alloc&) {
      return PyErr_NoMemory();
    } catch (const std::exception& error) {
      return PyErr_SetString(PyExc_RuntimeError, error.what()), nullptr;
    }
    return PyObject_Vectorcall(of(self).method, given, count, keywords);
  }

  PyObject header;
  vectorcallfunc vectorcall;
  PyObject* method;
  Try* first_try;
};

}  // namespace pairalign
