// Swagger UI on this server's routes. It takes over a token that was given to the main page in this tab.

const docs = SwaggerUIBundle({
  url: "openapi.json",
  dom_id: "#routes",
  validatorUrl: null, // by default it is a site on the internet
  tryItOutEnabled: true,
  defaultModelsExpandDepth: 0,
  onComplete: () => sessionStorage.token && docs.preauthorizeApiKey("token", sessionStorage.token),
});
