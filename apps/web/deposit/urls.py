from apps.web.deposit import account, curation, describing, files, lists, sign_in, uploads

urlpatterns = [
    route for part in (sign_in, account, lists, describing, uploads, files, curation) for route in part.routes
]
