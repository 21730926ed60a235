<Note>Hello</Note>
